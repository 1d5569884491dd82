package ids

import "slices"

// FlipSigns turns int64 values into keys, and back.
func FlipSigns(words []uint64) {
	for i := flipLeading(words); i < len(words); i++ {
		words[i] ^= SignBit
	}
}

// AllWithin reports whether every key is from least to greatest.
func AllWithin(keys []uint64, least, greatest uint64) bool {
	checked, within := leadingWithin(keys, least, greatest-least)
	return within && !slices.ContainsFunc(keys[checked:], func(key uint64) bool { return key-least > greatest-least })
}
