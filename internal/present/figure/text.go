package figure

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// sans is Liberation Sans, which is as wide as Arial and Helvetica.
func sans(size vg.Length, bold bool) font.Font {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	if bold {
		face.Weight = xfont.WeightBold
	}
	return face
}

// TextWidth allows a full square for a character that a viewer will take from another font.
func TextWidth(line string, size vg.Length, bold bool) (width vg.Length) {
	face := font.DefaultCache.Lookup(sans(size, bold), size)
	for _, r := range line {
		if inFont(r) {
			width += face.Width(string(r))
		} else {
			width += size
		}
	}
	return width
}

// inFont reports whether a PDF can show the character. It sets one glyph after another from the left,
// which would turn Hebrew round and misplace combining marks, though the font has both.
func inFont(r rune) bool {
	if r > 0xffff || !unicode.IsGraphic(r) || !unicode.In(r, unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Common) {
		return false
	}
	for _, bold := range []bool{false, true} {
		if glyph, err := font.DefaultCache.Lookup(sans(1, bold), 1).Face.GlyphIndex(nil, r); err != nil || glyph == 0 {
			return false
		}
	}
	return true
}

// inXML reports whether the character may stand in a line of an XML file.
func inXML(r rune) bool { return !unicode.IsControl(r) && r != 0xfffe && r != 0xffff }

// Spell returns text as the format shows it: unchanged if it can, and else as a double-quoted
// Go literal with escapes for the characters that it lacks. Measure what this returns.
func (f Format) Spell(words string) string {
	if f == PDF {
		return spell(norm.NFC.String(words), inFont)
	}
	return spell(words, inXML)
}

func spell(words string, shows func(rune) bool) string {
	if !strings.ContainsFunc(words, func(r rune) bool { return !shows(r) }) && strings.ToValidUTF8(words, "") == words {
		return words
	}
	if inner, err := strconv.Unquote(words); err == nil && words[0] == '"' { // a literal already, as ids are in printed output
		words = inner
	}
	var literal strings.Builder
	for _, r := range strconv.Quote(words) {
		switch {
		case shows(r):
			literal.WriteRune(r)
		case r > 0xffff:
			fmt.Fprintf(&literal, `\U%08x`, r)
		default:
			fmt.Fprintf(&literal, `\u%04x`, r)
		}
	}
	return literal.String()
}
