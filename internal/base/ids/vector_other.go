//go:build !amd64 || portable

package ids

func flipLeading([]uint64) int { return 0 }

func leadingWithin([]uint64, uint64, uint64) (checked int, within bool) { return 0, true }
