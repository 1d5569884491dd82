package tablefile

import (
	"regexp"
	"strings"
	"testing"
	"unicode"
)

func TestEscapes(t *testing.T) {
	for _, c := range [][3]string{
		{"plain name", "plain name", "plain name"},
		{"=1+1", "=1+1", "'=1+1"},
		{"=a", "=a", "'=a"},
		{"-7.5", "-7.5", "-7.5"},
		{"-", "-", "-"},
		{"@ann_b", "@ann_b", "@ann_b"},
		{"@हिन्दी", "@हिन्दी", "@हिन्दी"},
		{"+447700900001", "+447700900001", "+447700900001"},
		{"+44 7700", "+44 7700", "'+44 7700"},
		{"@SUM(A1)", "@SUM(A1)", "'@SUM(A1)"},
		{"-2+3", "-2+3", "'-2+3"},
		{"+cmd|x!A0", "+cmd|x!A0", "'+cmd|x!A0"},
		{"\r=x", `"\r=x"`, `"\r=x"`},
		{"\ufeffa", `"\ufeffa"`, `"\ufeffa"`},
		{"'tis", "'tis", "''tis"},
		{"a\nb", `"a\nb"`, `"a\nb"`},
		{"\x1b[2J", `"\x1b[2J"`, `"\x1b[2J"`},
		{`"q"`, `"\"q\""`, `"\"q\""`},
		{"\t=x", `"\t=x"`, `"\t=x"`},
		{"\xff", `"\xff"`, `"\xff"`},
		{"", `""`, `""`},
	} {
		if line, cell := EscapeLine(c[0]), EscapeCell(c[0]); line != c[1] || cell != c[2] {
			t.Errorf("%q is %s on a line and %s in a cell; want %s and %s", c[0], line, cell, c[1], c[2])
		}
	}
}

// Results of earlier releases have one before every sign.
func TestANeedlessApostropheIsUndone(t *testing.T) {
	if got := UnescapeCell("'@ann"); got != "@ann" {
		t.Errorf("got %q", got)
	}
}

var runnable = regexp.MustCompile(`^([=\s]|[-+@].*[^\pL\pM\p{Nd}_.])`)

func FuzzEscapesAreHarmlessAndReversible(f *testing.F) {
	for _, seed := range []string{"", "=x", "'=x", `"\n"`, " @x", "a\u202eb", "`x`", "-1+1", "@a"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, id string) {
		line, cell := EscapeLine(id), EscapeCell(id)
		if UnescapeLine(line) != id || UnescapeCell(cell) != id ||
			strings.ContainsFunc(line+cell, unicode.IsControl) || runnable.MatchString(cell) {
			t.Errorf("%q became %q and %q", id, line, cell)
		}
	})
}
