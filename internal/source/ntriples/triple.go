package ntriples

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// triple has no object if isValue says that it is a literal.
type triple struct {
	subject, predicate, object string
	isValue                    bool
}

var (
	errTerm    = errors.New("a term should be an <IRI>, a _:blank node or, as the object, a literal in quotes")
	errQuoted  = errors.New("triples about triples (RDF-star) are not read")
	errIRI     = errors.New("an IRI is never closed")
	errEscape  = errors.New(`an IRI has an escape that is not \u or \U with a character's code`)
	errLiteral = errors.New("a literal is never closed")
	errEnd     = errors.New("it should end with a full stop")
)

// parse reads one statement of https://www.w3.org/TR/n-quads/, but lets IRIs hold any character.
func parse(line string) (t triple, err error) {
	if t.subject, line, err = resource(line); err != nil {
		return t, err
	}
	if t.predicate, line, err = resource(line); err != nil {
		return t, err
	}
	if t.isValue = strings.HasPrefix(line, `"`); t.isValue {
		line, err = skipLiteral(line)
	} else {
		t.object, line, err = resource(line)
	}
	if err == nil && line != "" && (line[0] == '<' || line[0] == '_') { // the name of a graph
		_, line, err = resource(line)
	}
	if err != nil {
		return t, err
	}
	rest, ended := strings.CutPrefix(line, ".")
	if rest = skipBlanks(rest); !ended || rest != "" && rest[0] != '#' {
		return t, errEnd
	}
	return t, nil
}

func skipBlanks(text string) string {
	for text != "" && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// resource reads an IRI or a blank node, and the blanks after it.
func resource(text string) (id, rest string, err error) {
	switch {
	case strings.HasPrefix(text, "<<"):
		return "", "", errQuoted
	case strings.HasPrefix(text, "<"):
		id, rest, closed := strings.Cut(text[1:], ">")
		if !closed || strings.Contains(id, " <") {
			return "", "", errIRI
		}
		id, err = unescape(id)
		return id, skipBlanks(rest), err
	case strings.HasPrefix(text, "_:"):
		end := strings.IndexAny(text, " \t<\"#")
		if end < 0 {
			end = len(text)
		}
		// A label may hold full stops, but not end with one.
		if id = strings.TrimRight(text[:end], "."); id != "_:" && !strings.ContainsAny(id, ",;") {
			return id, skipBlanks(text[len(id):]), nil
		}
	}
	return "", "", errTerm
}

// skipLiteral passes over a literal with its language or type, and the blanks after it.
func skipLiteral(text string) (rest string, err error) {
	end := 1
	for ; end < len(text) && text[end] != '"'; end++ {
		if text[end] == '\\' {
			end++
		}
	}
	if end >= len(text) {
		return "", errLiteral
	}
	rest = skipBlanks(text[end+1:])
	if datatype, typed := strings.CutPrefix(rest, "^^"); typed {
		_, rest, err = resource(skipBlanks(datatype))
	} else if language, tagged := strings.CutPrefix(rest, "@"); tagged {
		rest = skipBlanks(strings.TrimLeftFunc(language, func(r rune) bool { return !strings.ContainsRune(" \t.<", r) }))
	}
	return rest, err
}

func unescape(iri string) (string, error) {
	var plain []byte
	for {
		before, escape, found := strings.Cut(iri, `\`)
		if !found && plain == nil {
			return iri, nil
		}
		plain = append(plain, before...)
		if !found {
			return string(plain), nil
		}
		code, rest := escapedCode(escape)
		if second, paired := strings.CutPrefix(rest, `\`); paired && utf16.IsSurrogate(code) { // as Java writes
			var low rune
			low, rest = escapedCode(second)
			if code = utf16.DecodeRune(code, low); code == utf8.RuneError {
				return "", errEscape
			}
		}
		if !utf8.ValidRune(code) {
			return "", errEscape
		}
		plain, iri = utf8.AppendRune(plain, code), rest
	}
}

// escapedCode reads what follows a backslash, and returns -1 if that is no code.
func escapedCode(escape string) (code rune, rest string) {
	size := len("u0000")
	if strings.HasPrefix(escape, "U") {
		size = len("U00000000")
	}
	if len(escape) < size || escape[0]|0x20 != 'u' {
		return -1, ""
	}
	value, err := strconv.ParseUint(escape[1:size], 16, 31)
	if err != nil {
		return -1, ""
	}
	return rune(value), escape[size:]
}
