//go:build !portable

package degree

// dealMostIntegers deals the keys whose lanes have room, and returns the rows of the others.
func dealMostIntegers(lanes [][]probe[uint64], keys []uint64, weights, rows []uint16) []uint16 {
	return rows[:dealWords(lanes, keys, weights[:len(keys)], rows)]
}

// dealMostTexts also leaves long ids, and those so near the end of a page that three words might not be there to load.
func dealMostTexts(lanes [][]probe[shortText], keys []string, weights, rows []uint16) []uint16 {
	return rows[:dealShortTexts(lanes, keys, weights[:len(keys)], rows, &shortMasks)]
}

// shortMasks keeps, for each length, the bytes of a text. Its last word has the length, as in a shortText.
var shortMasks = func() (masks [longestShort + 1][4]uint64) {
	for length := range masks {
		for i := range length {
			masks[length][i/8] |= 0xff << (i % 8 * 8)
		}
		masks[length][3] = uint64(length+1) << 56
	}
	return masks
}()

//go:noescape
func dealWords(lanes [][]probe[uint64], keys []uint64, weights, rows []uint16) (left int)

//go:noescape
func dealShortTexts(lanes [][]probe[shortText], keys []string, weights, rows []uint16, masks *[longestShort + 1][4]uint64) (left int)
