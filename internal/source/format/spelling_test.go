package format

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func TestIsPlainASCII(t *testing.T) {
	for position := range 19 {
		for b := range 256 {
			id := []byte(strings.Repeat("a", 19))
			id[position] = byte(b)
			if isPlainASCII(string(id)) != (b > 0 && b < utf8.RuneSelf) {
				t.Fatalf("wrong about %q", id)
			}
		}
	}
}
