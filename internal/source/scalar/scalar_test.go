package scalar_test

import (
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

var moments = map[string]string{
	"2024-02-29":                       "2024-02-29 00:00:00+00",
	"2024/3/9 4:05":                    "2024-03-09 04:05:00+00",
	"2024-03-09T24:00:00":              "2024-03-10 00:00:00+00",
	"1969-12-31T23:59:59.1234567891Z":  "1969-12-31 23:59:59.123456+00",
	"2024-03-09 12:00:00 UTC":          "2024-03-09 12:00:00+00",
	"2024-03-09 12:00:00+0530":         "2024-03-09 06:30:00+00",
	"2024-03-09 12:00:00 -08":          "2024-03-09 20:00:00+00",
	"2023-02-29":                       "",
	"2024-03-09 12":                    "",
	"2024-03-09 24:00:01":              "",
	"2024-03-09 12:00:00 Europe/Paris": "",
	"03/09/2024":                       "",
}

func TestMoments(t *testing.T) {
	for text, want := range moments {
		if got, isRead := scalar.Read(text, scalar.Zoned); isRead != (want != "") || isRead && got.String() != want {
			t.Errorf("%s: got %s, %t; want %q", text, got, isRead, want)
		}
	}
}

func TestLooks(t *testing.T) {
	for cells, want := range map[string]scalar.Kind{
		"1,-20,18446744073709551615": scalar.Exact, "1,0.5,1e9,-nan": scalar.Double, "1,007": scalar.Text, "1,a": scalar.Text,
		"TRUE,false": scalar.Boolean, "true,1": scalar.Text,
		"2024-03-09,9/3/2024": scalar.Date, "2024-03-09,2024-03-09 12:00": scalar.Timestamp, "2024-03-09,1": scalar.Text,
		"1.2.10": scalar.Text,
	} {
		var got scalar.Kind
		for cell := range strings.SplitSeq(cells, ",") {
			got = scalar.Common(got, scalar.Looks(cell))
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", cells, scalar.Type{Kind: got}, scalar.Type{Kind: want})
		}
	}
}

// FuzzCells checks the quick readers against the standard library's.
func FuzzCells(f *testing.F) {
	for text := range moments {
		f.Add(text)
	}
	for _, stored := range []string{
		"", "\x80", "\xff\xff\xff\xff\xff\xff\xff\xff\xfe", "\x00\x80\x00\x00\x00\x00\x00\x00\x00", "2024-03-09T12:00:00.5-01:30",
	} {
		f.Add(stored)
	}
	f.Fuzz(func(t *testing.T, text string) {
		scalar.Looks(text)
		want := scalar.Unpack(text)
		if got, fits := scalar.UnpackSmall(text); fits != want.IsInt64() || fits && got != want.Int64() {
			t.Errorf("%q unpacks to %d, %t; want %s", text, got, fits, want)
		}
		got, isRead := scalar.Read(text, scalar.Zoned)
		if want, err := time.Parse(time.RFC3339Nano, text); isRead && err == nil && !got.Time().Equal(want.Truncate(time.Microsecond)) {
			t.Errorf("%q is read as %s; want %s", text, got, want)
		}
	})
}
