// Package hexcase deals with hexadecimal ids, whose letter case means nothing:
// addresses, hashes and UUIDs. Ethereum writes one address in two ways.
package hexcase

import (
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
)

// leastDigits keeps words such as "face" and "Ada" from passing for numbers.
const leastDigits = 12

// IsHex reports an id of hexadecimal digits after 0x, or of many without it, perhaps parted by dashes or colons.
func IsHex(id string) bool {
	least, digits := leastDigits, 0
	if len(id) > 2 && id[0] == '0' && id[1]|0x20 == 'x' {
		id, least = id[2:], 1
	}
	var all uint8
	for i := 0; i < len(id) && all&foreign == 0; i++ {
		all, digits = all|classes[id[i]], digits+int(classes[id[i]]&digit)
	}
	return all&foreign == 0 && digits >= least
}

const digit, foreign = 1, 2

// classes stand in for branches, which random digits would mispredict.
var classes = func() (classes [256]uint8) {
	for b := range classes {
		switch {
		case strings.ContainsRune("0123456789abcdefABCDEF", rune(b)):
			classes[b] = digit
		case b != '-' && b != ':':
			classes[b] = foreign
		}
	}
	return classes
}()

// Twins refuses two ids that differ only in case.
func Twins(file, id, other string) *fault.Error {
	return fault.New(file, "ids %.130q and %.130q differ only in case; "+
		"--fold-hex makes one node of all such, and --fold-hex=false says that they are different", id, other)
}

// HasUpper reports a capital letter.
func HasUpper(id string) bool {
	for i := range len(id) {
		if id[i]-'A' <= 'Z'-'A' {
			return true
		}
	}
	return false
}

// Folder puts hexadecimal ids in lower case, on one goroutine.
type Folder struct {
	text   []byte
	folded []string
}

// Fold returns a copy of all. The folder owns it, and takes it back at the next call.
func (f *Folder) Fold(all []string) []string {
	poison.Release(f.text)
	f.text, f.folded = f.text[:0], append(f.folded[:0], all...)
	for i, id := range all {
		if HasUpper(id) && IsHex(id) {
			// If the buffer moves as it grows, earlier ids keep the old one alive.
			start := len(f.text)
			for j := range len(id) {
				f.text = append(f.text, id[j]|0x20) // digits, dashes and colons have this bit already
			}
			f.folded[i] = ids.View(f.text[start:])
		}
	}
	return f.folded
}
