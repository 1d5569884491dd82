//go:build !portable

package degree

import "golang.org/x/sys/cpu"

// countAtHome is countAtHomePlainly. It compares a whole line at once, while the lines of later probes are on their way.
func countAtHome[T tableKey](slots []slot[T], probes []probe[T], s side) []probe[T] {
	if !cpu.X86.HasAVX2 || len(probes) == 0 {
		return countAtHomePlainly(slots, probes, s)
	}
	if words, areWords := any(slots).([]slot[uint64]); areWords {
		return probes[:countWords(words, any(probes).([]probe[uint64]), s)]
	}
	return probes[:countShortTexts(any(slots).([]slot[shortText]), any(probes).([]probe[shortText]), s)]
}

//go:noescape
func countWords(slots []slot[uint64], probes []probe[uint64], s side) (left int)

//go:noescape
func countShortTexts(slots []slot[shortText], probes []probe[shortText], s side) (left int)
