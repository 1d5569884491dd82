// Package fault describes bad input in a form that survives the trip from a
// worker to the launcher, whatever the runner does to error messages.
package fault

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Remedy names a wrong guess that the launcher can correct by planning again.
type Remedy string

// The planner guesses from the head of a file; these are the ways in which
// the rest can prove it wrong.
const (
	OtherInteger Remedy = "other-integer" // an id needs int64 instead of uint64, or the reverse
	BinaryIDs    Remedy = "binary-ids"    // a binary id is no UUID
	TextIDs      Remedy = "text-ids"      // an id is no integer
	IntegerIDs   Remedy = "integer-ids"   // ids are not all spelt as floats of one style
	WholeFile    Remedy = "whole-file"    // a quoted field spans lines, so byte ranges do not split rows
	Backslashes  Remedy = "backslashes"   // quotes are escaped with a backslash
	Unquoted     Remedy = "unquoted"      // fields are not quoted
)

// Lack says that the input may yet come right by itself, so that a later run can succeed.
type Lack string

// What an input may lack. Logs have these codes.
const (
	NoData     Lack = "no_data"
	Incomplete Lack = "incomplete"
)

func (l Lack) Error() string { return string(l) }

// Error names the file, the place and the cause.
type Error struct {
	File   string
	Place  string // such as "row 7"; may be empty
	Cause  string
	Remedy Remedy // empty if there is none
	Lack   Lack   // empty if waiting does not help
}

func (e *Error) Unwrap() error {
	if e.Lack == "" {
		return nil
	}
	return e.Lack
}

func (e *Error) Error() string {
	var parts []string
	for _, part := range []string{Printable(e.File), e.Place, e.Cause} {
		if part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ": ")
}

// New returns an error about a whole file.
func New(file, format string, args ...any) *Error {
	return &Error{File: file, Cause: fmt.Sprintf(format, args...)}
}

// At sets the place, such as ("row", 7).
func (e *Error) At(unit string, number int64) *Error {
	e.Place = fmt.Sprintf("%s %d", unit, number)
	return e
}

// With sets the remedy.
func (e *Error) With(remedy Remedy) *Error {
	e.Remedy = remedy
	return e
}

// For sets the lack.
func (e *Error) For(lack Lack) *Error {
	e.Lack = lack
	return e
}

// Quote shortens and escapes a user's value for a message.
func Quote(value string) string {
	const longest = 60
	if len(value) > longest {
		return strconv.Quote(strings.ToValidUTF8(value[:longest], "")) + "..."
	}
	return strconv.Quote(value)
}

// Printable returns text as it is unless a terminal would act on it or show it
// wrongly; then it returns a double-quoted literal with backslash escapes.
func Printable(text string) string {
	acts := func(r rune) bool {
		return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
	}
	if utf8.ValidString(text) && !strings.ContainsFunc(text, acts) {
		return text
	}
	return strconv.Quote(text)
}

// Shell spells a flag's value so that it can be pasted into a POSIX shell.
func Shell(value string) string {
	isPlain := func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_-./:,+@", r)
	}
	if value != "" && !strings.ContainsFunc(value, func(r rune) bool { return !isPlain(r) }) {
		return value
	}
	return "'" + strings.ReplaceAll(Printable(value), "'", `'\''`) + "'"
}

// List spells out names for a message.
func List(names []string) string {
	const most = 40
	return strings.Join(Abridge(len(names), most, func(i int) string { return Quote(names[i]) }), ", ")
}

// Usage is an error in parameters, whatever the input holds.
type Usage struct{ error }

// Misuse returns a Usage.
func Misuse(format string, args ...any) error { return Usage{fmt.Errorf(format, args...)} }
