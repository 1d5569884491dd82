package graphfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/foreign"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// NTriples is RDF in N-Triples and N-Quads, read as edges from subject to object.
//
// An IRI is an id without its angle brackets and with its escapes resolved. A blank node is its label, such as _:b0.
// A literal is a value and not a node, so such a triple gives no edge and only declares its subject. The names of
// graphs are ignored. No triple is kept, so one that is written twice counts twice.
var NTriples = define(kind{
	name: "ntriples", synonyms: []string{"nt", "n-triples", "nquads", "nq", "n-quads"}, literal: true,
	recognises: isNTriples, survey: surveyNTriples, parse: parseNTriples,
})

// isNTriples leaves a file to the reader of tables if the user has chosen columns.
func isNTriples(probe *format.Probe) bool {
	d := headOf(probe)
	if d.Columns.Source != "" || d.Columns.Target != "" || !d.next("#") {
		return false
	}
	named := probe.Extension() == ".nt" || probe.Extension() == ".nq"
	return parseTriple(d.text).flaw == "" || named && d.startsWithAny("<_") && foreign.Text(probe) == nil
}

func surveyNTriples(probe *format.Probe, _ *reader, found *format.Survey) error {
	const leastTripleSize = 16
	found.Splits[0].Rows = 1 + probe.Head.Size()/leastTripleSize
	note := func(applies bool, notice string) {
		if applies && !slices.Contains(found.Notices, notice) {
			found.Notices = append(found.Notices, notice)
		}
	}
	seen := map[[3]string]bool{}
	for d := headOf(probe); d.next("#"); {
		t := parseTriple(strings.Clone(d.text)) // the reading will meet any flaw again
		terms := [3]string{t.subject, t.predicate, t.object}
		note(t.isValue || !probe.Head.Whole,
			"a triple whose object is a literal gives no edge, and is left out; its subject is still a node")
		note(strings.HasPrefix(t.subject, "_:") || strings.HasPrefix(t.object, "_:"),
			"blank nodes are known by their labels, so files that are read together share them")
		note(seen[terms] && !t.isValue, "a triple that is written twice counts twice; sort -u keeps one of equal lines")
		seen[terms] = true
	}
	return nil
}

// turtleLine matches what only Turtle has: a directive, the verb "a", a line that goes on, or a long string.
var turtleLine = regexp.MustCompile(`(?i)^@?(prefix|base)(\s|$)|^\S+\s+a(\s|$)|[;,\[]$|"""`)

func parseNTriples(d *document) {
	var declared []byte // a subject's triples mostly stand together
	for d.next("#") {
		switch t := parseTriple(d.text); {
		case t.flaw != "" && turtleLine.MatchString(d.text):
			d.refuse("%s is Turtle, not N-Triples; %s", fault.Quote(d.text), foreign.ToNTriples("turtle"))
		case t.flaw != "":
			d.refuse("%s is not a whole triple: %s", fault.Quote(d.text), t.flaw)
		case !t.isValue:
			if d.out.WantsAttributes() {
				d.out.EdgeRow(d.line).Add("predicate", attribute.Text, t.predicate)
			}
			d.edge(t.subject, t.object, false)
		case string(declared) != t.subject:
			d.out.Lose("literals")
			declared = append(declared[:0], t.subject...)
			d.node(t.subject, "")
		}
	}
}

// triple has no object if isValue says that it is a literal.
type triple struct {
	subject, predicate, object string
	isValue                    bool
	// rest is what is left of the line, and flaw the first thing wrong with it.
	rest, flaw string
}

// parseTriple reads one statement of https://www.w3.org/TR/n-quads/, but lets IRIs hold any character.
func parseTriple(line string) triple {
	t := triple{rest: line}
	t.subject = t.resource()
	t.predicate = t.resource()
	t.isValue = strings.HasPrefix(t.rest, `"`)
	if t.isValue {
		t.skipLiteral()
	} else {
		t.object = t.resource()
	}
	if strings.HasPrefix(t.rest, "<") || strings.HasPrefix(t.rest, "_") { // the name of a graph
		t.resource()
	}
	t.require(t.accept(".") && (t.rest == "" || t.rest[0] == '#'), "it should end with a full stop")
	return t
}

func (t *triple) require(holds bool, flaw string) {
	if !holds && t.flaw == "" {
		t.flaw = flaw
	}
}

// skip passes over some bytes, and the blanks after them.
func (t *triple) skip(size int) {
	for size < len(t.rest) && (t.rest[size] == ' ' || t.rest[size] == '\t') {
		size++
	}
	t.rest = t.rest[min(size, len(t.rest)):]
}

func (t *triple) accept(sign string) bool {
	found := strings.HasPrefix(t.rest, sign)
	if found {
		t.skip(len(sign))
	}
	return found
}

// resource reads an IRI or a blank node.
func (t *triple) resource() string {
	if inner, isIRI := strings.CutPrefix(t.rest, "<"); isIRI {
		iri, _, closed := strings.Cut(inner, ">")
		t.require(!strings.HasPrefix(inner, "<"), "triples about triples (RDF-star) are not read")
		t.require(closed && !strings.Contains(iri, " <"), "an IRI is never closed")
		t.skip(len(iri) + len("<>"))
		return t.unescape(iri)
	}
	label := strings.TrimRight(upToAny(t.rest, " \t<\"#"), ".") // it may hold full stops, but not end with one
	t.require(strings.HasPrefix(label, "_:") && label != "_:" && !strings.ContainsAny(label, ",;"),
		"a term should be an <IRI>, a _:blank node or, as the object, a literal in quotes")
	t.skip(len(label))
	return label
}

// skipLiteral also passes over its language or type.
func (t *triple) skipLiteral() {
	size := quotedSize(t.rest)
	t.require(size > 0, "a literal is never closed")
	t.skip(size)
	if t.accept("^^") {
		t.resource()
	} else if strings.HasPrefix(t.rest, "@") {
		t.skip(len(upToAny(t.rest, " \t.<")))
	}
}

// iriEscape takes a pair of surrogates, as Java writes them, for one escape.
var iriEscape = regexp.MustCompile(`\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}|\\(u.{4}|U.{8})?`)

func (t *triple) unescape(iri string) string {
	if !strings.Contains(iri, `\`) {
		return iri
	}
	return iriEscape.ReplaceAllStringFunc(iri, func(escape string) string {
		if len(escape) == len(`\uD83D\uDE00`) && escape[6] == '\\' {
			return gjson.Parse(`"` + escape + `"`).Str
		}
		character, _, _, err := strconv.UnquoteChar(escape, 0)
		t.require(err == nil, `an IRI has an escape that is not \u or \U with a character's code`)
		return string(character)
	})
}

// quotedSize measures the string that text starts with, in which a backslash escapes a byte. It is 0 if no quote closes it.
func quotedSize(text string) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return 0
}

// upToAny returns what stands before the first of some signs, or all of text.
func upToAny(text, signs string) string {
	if end := strings.IndexAny(text, signs); end >= 0 {
		return text[:end]
	}
	return text
}
