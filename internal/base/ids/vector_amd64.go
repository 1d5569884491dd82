//go:build !portable

package ids

import "golang.org/x/sys/cpu"

// leading is how many of some words the assembly takes.
func leading(words []uint64) int {
	if !cpu.X86.HasAVX2 {
		return 0
	}
	return len(words) &^ 7
}

func flipLeading(words []uint64) int {
	n := leading(words)
	if n > 0 {
		flip(words[:n])
	}
	return n
}

func leadingWithin(keys []uint64, least, span uint64) (checked int, within bool) {
	checked = leading(keys)
	return checked, checked == 0 || outside(keys[:checked], least^SignBit, span^SignBit) == 0
}

//go:noescape
func flip(words []uint64)

// outside is not 0 if some key less base is above limit, both as signed numbers.
//
//go:noescape
func outside(keys []uint64, base, limit uint64) uint64
