package jsongraph

import (
	"bytes"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// head is the first value of a file, as far as the file's head has it.
type head struct {
	gjson.Result
	// cut means that the value goes on, past the end of its text, which gjson allows.
	cut bool
	// oneLine means that the value does not span lines.
	oneLine bool
	// rest is at what follows the value.
	rest *scanner
}

func scanHead(probe *format.Probe) *scanner {
	return newScanner(probe.File.Path, bytes.NewReader(probe.Head.Text), func(string) {})
}

func headOf(probe *format.Probe) (head, error) {
	s := scanHead(probe)
	value, start := s.take()
	found := head{Result: gjson.Parse(strings.Clone(value.Raw)), oneLine: start == s.line(), rest: s}
	if !s.cut || probe.Head.Whole {
		return found, s.err
	}
	text := bytes.TrimSpace(s.decoder.UnreadBuffer())
	return head{Result: gjson.ParseBytes(text), cut: true, oneLine: breaksIn(text) == 0}, nil
}

// followed reports whether another value comes after this one.
func (h head) followed() bool { return !h.cut && (!h.rest.ended() || h.rest.err != nil) }

// rowsIn returns the values in a list, but for one that may be cut.
func (h head) rowsIn(rows gjson.Result) (found []gjson.Result) {
	for _, row := range children(rows) {
		found = append(found, row)
	}
	if h.cut && len(found) > 0 {
		return found[:len(found)-1]
	}
	return found
}

// stream returns the values that follow each other at the top.
func (h head) stream() []gjson.Result {
	rows := []gjson.Result{h.Result}
	for !h.cut && !h.rest.ended() {
		if row, _ := h.rest.take(); row.Exists() { // the reading will meet any error again
			rows = append(rows, gjson.Parse(strings.Clone(row.Raw)))
		}
	}
	return rows
}

func first(value gjson.Result) (string, gjson.Result) {
	for key, child := range children(value) {
		return key, child
	}
	return "", gjson.Result{}
}

// all reports whether a value has children, and each of them passes.
func all(value gjson.Result, passes func(key string, child gjson.Result) bool) (passed bool) {
	for key, child := range children(value) {
		if !passes(key, child) {
			return false
		}
		passed = true
	}
	return passed
}
