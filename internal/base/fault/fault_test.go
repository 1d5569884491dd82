package fault

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestSpelling(t *testing.T) {
	long := strings.Repeat("a", 59)
	for _, c := range []struct{ got, want string }{
		{New("e.csv", "%d ids", 2).At("row", 7).With(TextIDs).Error(), "e.csv: row 7: 2 ids"},
		{New("", "bad").Error(), "bad"},
		{New("a\nb", "bad").Error(), `"a\nb": bad`},

		{Quote(long + "b"), `"` + long + `b"`},
		{Quote(long + "é"), `"` + long + `"...`}, // the cut falls inside a character
		{List([]string{"a", "b\t"}), `"a", "b\t"`},
		{List(make([]string, 42)), strings.Repeat(`"", `, 40) + "and 2 more"},

		{Printable(`Zoë "東" \`), `Zoë "東" \`},
		{Printable("\x1b[2J"), `"\x1b[2J"`},
		{Printable("a\u202eb"), `"a\u202eb"`},
		{Printable("a\u2028b"), `"a\u2028b"`},
		{Printable("a\xff"), `"a\xff"`},

		{Shell("données/a-1.csv"), "données/a-1.csv"},
		{Shell(""), "''"},
		{Shell("a b"), "'a b'"},
		{Shell("$x*"), "'$x*'"},
		{Shell("it's"), `'it'\''s'`},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}

func TestMisuseIsKnownThroughWrapping(t *testing.T) {
	if usage, found := errors.AsType[Usage](fmt.Errorf("planning: %w", Misuse("%d threads", 0))); !found || usage.Error() != "0 threads" {
		t.Errorf("got %v, %v", usage, found)
	}
}
