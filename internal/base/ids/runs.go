package ids

// RunLength returns how many keys at the start equal the first.
func RunLength[K Key](keys []K) (length int) {
	for ; !IsText[K]() && length+4 <= len(keys); length += 4 {
		four, first := AsSlice[uint64](keys)[length:length+4], As[uint64](keys[0])
		if (four[0]^first)|(four[1]^first)|(four[2]^first)|(four[3]^first) != 0 {
			break
		}
	}
	for length < len(keys) && keys[length] == keys[0] {
		length++
	}
	return length
}

// ComeInRuns guesses from a sample whether most keys repeat the one before, as sorted sources do.
func ComeInRuns[K Key](keys []K) bool {
	const samples = 16
	taken, repeats := 0, 0
	for i := 1; i < len(keys); i += len(keys)/samples + 1 {
		taken++
		if keys[i] == keys[i-1] {
			repeats++
		}
	}
	return taken > 0 && 4*repeats >= 3*taken
}
