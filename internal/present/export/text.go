package export

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// holdable returns an id or a label as it is if XML can hold it, and else as a Go string
// literal. So does text that is such a literal itself, lest two ids become one.
func holdable(text string) string {
	if needsQuoting(text) {
		return strconv.Quote(text)
	}
	return text
}

func canHold(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool {
		return unicode.IsControl(r) && !strings.ContainsRune("\t\n\r", r) || r == 0xfffe || r == 0xffff
	})
}

func needsQuoting(text string) bool {
	if text == "" || !canHold(text) {
		return true
	}
	if text[0] != '"' {
		return false
	}
	inner, err := strconv.Unquote(text)
	return err == nil && needsQuoting(inner)
}

// escape writes what XML or GML would misread as character references, and all but ASCII too if asked.
func escape(text string, asciiOnly bool) string {
	acts := func(r rune) bool {
		return r < ' ' || r == '"' || r == '&' || r == '<' || r == '>' || asciiOnly && r > '~'
	}
	if !strings.ContainsFunc(text, acts) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if entity, named := entities[r]; named {
			escaped.WriteString(entity)
		} else if acts(r) {
			escaped.WriteString("&#" + strconv.Itoa(int(r)) + ";")
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

var entities = map[rune]string{'"': "&quot;", '&': "&amp;", '<': "&lt;", '>': "&gt;"}
