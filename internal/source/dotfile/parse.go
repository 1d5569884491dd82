package dotfile

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/graph/formats/dot"
	"gonum.org/v1/gonum/graph/formats/dot/ast"
)

// noNode ends a chain without an edge. gonum lets attributes follow a subgraph only at the end of a chain.
const noNode = "none"

// respelling is a graph's body in the part of DOT that gonum knows, line for line. Each id is spelt as its index in ids.
type respelling struct {
	*scanner
	opening
	text []byte
	ids  []token
	// last is the last token in text.
	last       token
	inBrackets bool
	// depth counts open braces, and links the edge signs of the outermost statement.
	depth, links int
	// whole is where the last statement starts in text, with wholeDepth braces open.
	whole, wholeDepth int
}

// respell reads the graph's body. If it fails, the text ends after the last whole statement, as a glance at a head needs.
func (r *respelling) respell() error {
	r.text, r.last = []byte("digraph{"), token{symbol: "{", line: 1}
	r.depth, r.whole, r.wholeDepth = 1, len(r.text), 1
	for r.depth > 0 {
		t, err := r.next()
		if err == nil {
			err = r.add(t)
		}
		if err != nil {
			r.text = append(r.text[:r.whole], bytes.Repeat([]byte("}"), r.wholeDepth)...)
			return err
		}
	}
	t, err := r.next()
	if t.symbol == ";" {
		t, err = r.next()
	}
	if err == nil && t.symbol != endOfFile {
		return r.refuse(t.line, "%s follows the end of the graph; keep one graph to a file", t)
	}
	return err
}

func (r *respelling) startsStatement(t token) bool {
	canStart := t.symbol == identifier || t.symbol == "subgraph" || t.symbol == "{" && r.last.symbol == ";"
	return canStart && !r.inBrackets && slices.Contains([]string{identifier, ";", "]", "}", "{"}, r.last.symbol)
}

func (r *respelling) add(t token) (err error) {
	if r.startsStatement(t) {
		r.whole, r.wholeDepth = len(r.text), r.depth
		if r.depth == 1 {
			r.links = 0
		}
	}
	isNodeSign := !r.inBrackets && r.last.symbol == identifier
	switch {
	case t.symbol == endOfFile:
		return r.refuse(t.line, "the graph is never closed: the DOT is cut short")
	case t.symbol == "->" && !r.directed:
		return r.refuse(t.line, "an undirected graph has a directed edge; start the file with digraph, or write --")
	case t.symbol == "--" && r.directed:
		return r.refuse(t.line, "a digraph has an undirected edge; start the file with graph, or write ->")
	case t.symbol == "->" || t.symbol == "--":
		r.links++
	case t.symbol == ":" && isNodeSign: // a port is a part of its node
		_, err = r.expectID()
		return err
	case t.symbol == "," && isNodeSign:
		if t, err = r.expectID(); err != nil {
			return err
		}
		t.continuesList = true
	case t.symbol == ";" && (r.last.symbol == ";" || r.last.symbol == "{"):
		return nil
	case t.symbol == "[" && r.last.symbol == "}":
		r.text = append(r.text, "->"+noNode...)
		r.inBrackets = true
	case t.symbol == "[" || t.symbol == "]":
		r.inBrackets = t.symbol == "["
	case t.symbol == "{":
		r.depth++
	case t.symbol == "}":
		r.depth--
	}
	switch {
	case r.depth > mostNesting:
		return r.refuse(t.line, "subgraphs nest deeper than the limit of %d", mostNesting)
	case r.links > mostLinks:
		return r.refuse(t.line, "one statement or subgraph has more than the limit of %d edge signs; divide it", mostLinks)
	case t.needsQuotes && !r.inBrackets && r.last.symbol != "=":
		return r.refuse(t.line, "id %s needs double quotes, as it is neither a name nor a number", t)
	}
	r.write(t)
	return nil
}

func (r *respelling) write(t token) {
	for range t.line - r.last.line {
		r.text = append(r.text, '\n')
	}
	r.last = t
	if t.symbol != identifier {
		r.text = append(append(r.text, t.symbol...), ' ')
		return
	}
	if !t.continuesList {
		r.text = append(strconv.AppendInt(r.text, int64(len(r.ids)), 10), ' ')
	}
	r.ids = append(r.ids, t)
}

func (r *respelling) expectID() (token, error) {
	t, err := r.next()
	if err == nil && t.symbol != identifier {
		err = r.misplaced(t)
	}
	return t, err
}

func (r *respelling) misplaced(t token) error {
	return r.refuse(t.line, "%s does not belong here in DOT; an id that is a keyword or holds signs needs double quotes", t)
}

// syntaxError finds the line and the token in gonum's error, whose type is internal.
var syntaxError = regexp.MustCompile(`^(\d+):.*; got: [^"]*(".*")$`)

func (r *respelling) parse() ([]ast.Stmt, error) {
	file, err := dot.ParseBytes(r.text)
	if err == nil {
		return file.Graphs[0].Stmts, nil
	}
	found := syntaxError.FindStringSubmatch(err.Error())
	if found == nil {
		return nil, r.refuse(r.line, "the DOT is damaged (%v)", err)
	}
	// The pattern has checked both.
	line, _ := strconv.ParseInt(found[1], 10, 64)
	symbol, _ := strconv.Unquote(found[2])
	if index, err := strconv.Atoi(symbol); err == nil {
		return nil, r.misplaced(r.ids[index])
	}
	return nil, r.misplaced(token{symbol: symbol, line: line})
}
