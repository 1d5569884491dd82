package filter

import (
	"slices"
	"strings"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// The grammar, from the loosest binding to the tightest. Only parentheses nest, so their depth bounds all recursion.
type (
	disjunction struct {
		Terms []*conjunction `parser:"@@ ('OR' @@)*"`
	}
	conjunction struct {
		Terms []*negation `parser:"@@ ('AND' @@)*"`
	}
	negation struct {
		Pos        lexer.Position
		Nots       []string    `parser:"@'NOT'*"`
		Left       *sum        `parser:"@@"`
		Comparison *comparison `parser:"@@?"`
		Is         *identity   `parser:"@@?"`
	}
	comparison struct {
		Pos      lexer.Position
		Operator string `parser:"( @Comparison"`
		Right    *sum   `parser:"  @@"`
		Not      bool   `parser:"| @'NOT'?"`
		Between  []*sum `parser:"  ( 'BETWEEN' @@ 'AND' @@"`
		In       []*sum `parser:"  | 'IN' '(' @@ (',' @@)* ')' ) )"`
	}
	identity struct {
		Pos  lexer.Position
		Not  bool   `parser:"'IS' @'NOT'?"`
		What string `parser:"@('NULL' | 'TRUE' | 'FALSE')"`
	}
	sum struct {
		First *term    `parser:"@@"`
		Rest  []*shift `parser:"@@*"`
	}
	shift struct {
		Pos      lexer.Position
		Sign     string    `parser:"@('+' | '-')"`
		Interval *interval `parser:"( 'INTERVAL' @@"`
		Days     *term     `parser:"| @@ )"`
	}
	interval struct {
		Pos    lexer.Position
		Amount string `parser:"( @(Number | String) | '(' @('-'? Number) ')' )"`
		Unit   string `parser:"@Word?"`
	}
	term struct {
		Pos     lexer.Position
		Sign    string       `parser:"@('+' | '-')?"`
		Number  string       `parser:"( @Number"`
		Text    string       `parser:"| @String"`
		Keyword string       `parser:"| @('NULL' | 'TRUE' | 'FALSE')"`
		Inner   *disjunction `parser:"| '(' @@ ')'"`
		Named   *named       `parser:"| @@ )"`
	}
	// named is a column, the clock, a call, or a type before its literal: a column may be called date.
	named struct {
		Path   []string `parser:"@(Word | Name) ('.' @(Word | Name))*"`
		Zone   string   `parser:"( @('WITH' | 'WITHOUT') 'TIME' 'ZONE' )?"`
		Text   string   `parser:"( @String"`
		Called bool     `parser:"| @'('"`
		Args   []*sum   `parser:"  (@@ (',' @@)*)? ')' )?"`
	}
)

// language is built on first use, since most runs have no filter.
var language = sync.OnceValue(func() (built struct {
	*participle.Parser[disjunction]
	tokens map[string]lexer.TokenType
},
) {
	words := lexer.MustSimple([]lexer.SimpleRule{
		{Name: "blank", Pattern: `[\s\p{Zs}]+|--[^\n]*|/\*(?s:.*?)\*/`},
		{Name: "Number", Pattern: `(\d+(_\d+)*(\.\d*)?|\.\d+)([eE][-+]?\d+)?`},
		{Name: "String", Pattern: `'([^']|'')*'`},
		{Name: "Name", Pattern: `"([^"]|"")+"`},
		{Name: "Word", Pattern: `[\pL_][\pL\pM\pN_$]*`},
		{Name: "Comparison", Pattern: `<>|!=|<=|>=|==|[=<>]`},
		{Name: "Mark", Pattern: `[-+(),.]`},
		{Name: "Stray", Pattern: `::|\|\||&&|(?s:.)`},
		{Name: "Keyword", Pattern: `\z.`}, // never matches: words are retyped, to keep these from being names
	})
	built.tokens = words.Symbols()
	retype := func(token lexer.Token) (lexer.Token, error) {
		switch strings.ToUpper(token.Value) {
		case "AND", "OR", "NOT", "IN", "IS", "BETWEEN", "NULL", "TRUE", "FALSE":
			token.Type = built.tokens["Keyword"]
		}
		return token, nil
	}
	built.Parser = participle.MustBuild[disjunction](participle.Lexer(words), participle.Map(retype, "Word"),
		participle.CaseInsensitive("Word", "Keyword"), participle.UseLookahead(0))
	return built
})

const (
	subset       = "a filter has comparisons, IN, BETWEEN, IS NULL, AND, OR and NOT"
	noArithmetic = "arithmetic is not supported, except on a fixed time, as in current_date - 30 or now() - INTERVAL 6 HOUR"
)

// foreign says why some words and marks of SQL do not parse. A cause may have the word in place of $.
var foreign = []struct{ words, cause string }{
	{"LIKE ILIKE GLOB SIMILAR COLLATE SELECT CASE WHEN & && | || ! ~", "$ is not supported; " + subset},
	{"* / % ^", noArithmetic},
	{"::", "casts (::) are not supported; a date is written DATE '2024-03-09'"},
	{"DISTINCT", "IS DISTINCT FROM is not supported; (a = b) IS NOT TRUE also holds where either is NULL"},
	{"WHERE", "leave out the word WHERE"},
	{`' "`, "this quote is not closed"},
	{"`", "a name goes in double quotes, not in backticks"},
}

// screen refuses other functions by name, since their arguments may not parse, and what nests too deeply for the parser.
func screen(tokens []lexer.Token) *mistake {
	depth := 0
	for i, token := range tokens[:len(tokens)-1] {
		call := strings.ToLower(token.Value) + "()"
		isCall := token.Type == language().tokens["Word"] && tokens[i+1].Value == "("
		if isCall && call != "interval()" && call != "make_date()" && clocks[call] == scalar.Null {
			return mistakeAt(token.Pos.Offset, "function %s is not supported; %s", fault.Printable(call), subset)
		}
		if depth += nesting[token.Value]; depth > maxDepth {
			return mistakeAt(token.Pos.Offset, "parentheses nest more than %d deep", maxDepth)
		}
	}
	return nil
}

var nesting = map[string]int{"(": 1, ")": -1}

// unexpected words a syntax error, since the parser would speak of its grammar.
func unexpected(tokens []lexer.Token, place lexer.Position) *mistake {
	i := max(0, slices.IndexFunc(tokens, func(token lexer.Token) bool { return token.Pos.Offset >= place.Offset }))
	// The parser takes a word such as SELECT for a name, and fails at the next.
	for _, token := range tokens[max(0, i-1) : i+1] {
		for _, known := range foreign {
			if word := strings.ToUpper(token.Value); slices.Contains(strings.Fields(known.words), word) {
				return mistakeAt(token.Pos.Offset, "%s", strings.Replace(known.cause, "$", word, 1))
			}
		}
	}
	switch token := tokens[i]; {
	case len(tokens) == 1:
		return mistakeAt(0, "the filter is blank")
	case token.EOF():
		return mistakeAt(token.Pos.Offset, "the filter ends too early, after %s", fault.Quote(tokens[i-1].Value))
	default:
		return mistakeAt(token.Pos.Offset, "unexpected %s; %s, with text in single quotes (')", fault.Quote(token.Value), subset)
	}
}
