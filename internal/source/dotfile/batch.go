package dotfile

import (
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"
)

// batcher gathers whole statements of the graph's body, in the part of the language that gonum knows.
type batcher struct {
	*lexer
	opening
	tokens []token
	// depth counts open braces, and is 0 once the graph has ended.
	depth      int
	inBrackets bool
	// carried is the first token of the next batch, if it has a symbol.
	carried token
	// whole counts the tokens up to the last statement's start, where wholeDepth braces were open.
	whole, wholeDepth int
	spelt             []byte
	// wantsAttributes keeps those that follow an edge to a subgraph.
	wantsAttributes bool
}

func (b *batcher) last() string {
	if len(b.tokens) == 0 {
		return ";"
	}
	return b.tokens[len(b.tokens)-1].symbol
}

// fill reads some statements, or the rest of the graph.
func (b *batcher) fill() error {
	const enough = 1 << 12
	b.tokens, b.whole, b.wholeDepth = b.tokens[:0], 0, 1
	if b.carried.symbol != "" {
		if err := b.add(b.carried); err != nil {
			return err
		}
	}
	for b.depth > 0 {
		t, err := b.next()
		if err != nil {
			return err
		}
		if b.startsStatement(t) {
			b.whole, b.wholeDepth = len(b.tokens), b.depth
			if b.depth == 1 && len(b.tokens) >= enough {
				b.carried = t
				return nil
			}
		}
		if err := b.add(t); err != nil {
			return err
		}
		if len(b.tokens) > mostTokens {
			return b.refuse(t.line, "one statement or subgraph has more than the limit of %d ids and signs; list its edges outside the subgraph", mostTokens)
		}
	}
	return nil
}

func (b *batcher) startsStatement(t token) bool {
	last := b.last()
	return !b.inBrackets && (t.symbol == identifier || t.symbol == "subgraph") && (last == identifier || last == ";" || last == "]" || last == "}" || last == "{") ||
		t.symbol == "{" && last == ";"
}

func (b *batcher) add(t token) (err error) {
	isNodeSign := !b.inBrackets && b.last() == identifier
	switch {
	case t.symbol == endOfFile:
		return b.refuse(t.line, "the graph is never closed: the DOT is cut short")
	case t.symbol == "->" && !b.directed:
		return b.refuse(t.line, "an undirected graph has a directed edge; start the file with digraph, or write --")
	case t.symbol == "--" && b.directed:
		return b.refuse(t.line, "a digraph has an undirected edge; start the file with graph, or write ->")
	case t.symbol == ":" && isNodeSign: // a port is a part of its node
		_, err = b.expectID()
		return err
	case t.symbol == "," && isNodeSign:
		if t, err = b.expectID(); err != nil {
			return err
		}
		t.continuesList = true
	case t.symbol == ";" && b.last() == ";":
		return nil
	case t.symbol == "[" && b.last() == "}" && (!b.wantsAttributes || !b.endsEdge()): // gonum allows a subgraph no attributes
		return b.skipAttributes()
	case t.symbol == "[" || t.symbol == "]":
		b.inBrackets = t.symbol == "["
	case t.symbol == "{":
		b.depth++
		if b.depth > maxNesting {
			return b.refuse(t.line, "subgraphs nest deeper than the limit of %d", maxNesting)
		}
	case t.symbol == "}":
		b.depth--
	}
	if t.needsQuotes && !b.inBrackets && b.last() != "=" {
		return b.refuse(t.line, "id %s needs double quotes, as it is neither a name nor a number", t)
	}
	b.tokens = append(b.tokens, t)
	return nil
}

func (b *batcher) expectID() (token, error) {
	t, err := b.next()
	if err == nil && t.symbol != identifier {
		err = b.misplaced(t)
	}
	return t, err
}

func (b *batcher) misplaced(t token) error {
	return b.refuse(t.line, "%s does not belong here in DOT; an id that is a keyword or holds signs needs double quotes", t)
}

func (b *batcher) skipAttributes() error {
	for {
		switch t, err := b.next(); {
		case err != nil || t.symbol == "]":
			return err
		case t.symbol != identifier && !slices.Contains([]string{"=", ",", ";"}, t.symbol):
			return b.misplaced(t)
		}
	}
}

// closeOff ends the graph after the last whole statement of a head.
func (b *batcher) closeOff() {
	b.tokens, b.depth = b.tokens[:b.whole], 0
	for range b.wholeDepth {
		b.tokens = append(b.tokens, token{symbol: "}"})
	}
}

func (b *batcher) expectEnd() error {
	t, err := b.next()
	if t.symbol == ";" {
		t, err = b.next()
	}
	if err == nil && t.symbol != endOfFile {
		return b.refuse(t.line, "%s follows the end of the graph; keep one graph to a file", t)
	}
	return err
}

// parse gives gonum a token on each line, with each id spelt as its index in tokens.
// That way, both ids and errors lead back to their place in the file.
func (b *batcher) parse() ([]ast.Stmt, error) {
	text := b.spelt[:0]
	text = append(text, "digraph{"...)
	for i, t := range b.tokens {
		switch {
		case t.continuesList:
		case t.symbol == identifier:
			text = strconv.AppendInt(text, int64(i), 10)
		default:
			text = append(text, t.symbol...)
		}
		text = append(text, '\n')
	}
	b.spelt = text
	if b.depth > 0 {
		text = append(text, '}')
	}
	file, err := dot.ParseBytes(text)
	if err == nil {
		return file.Graphs[0].Stmts, nil
	}
	place, _, _ := strings.Cut(err.Error(), ":")
	if line, unplaced := strconv.Atoi(place); unplaced == nil && line >= 1 {
		return nil, b.misplaced(b.tokens[min(line, len(b.tokens))-1])
	}
	return nil, b.refuse(b.line, "the DOT is damaged (%v)", err)
}

// endsEdge reports whether the subgraph that has just been closed is the target of an edge.
func (b *batcher) endsEdge() bool {
	start := len(b.tokens) - 1
	for depth := 1; depth > 0 && start > 0; {
		start--
		switch b.tokens[start].symbol {
		case "}":
			depth++
		case "{":
			depth--
		}
	}
	for _, heading := range [][]string{{}, {"subgraph"}, {"subgraph", identifier}} {
		at := start - len(heading) - 1
		if at >= 0 && (b.tokens[at].symbol == "->" || b.tokens[at].symbol == "--") &&
			slices.EqualFunc(b.tokens[at+1:start], heading, func(t token, symbol string) bool { return t.symbol == symbol }) {
			return true
		}
	}
	return false
}
