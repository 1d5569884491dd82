//go:build !amd64 || portable

package degree

func countAtHome[T tableKey](slots []slot[T], probes []probe[T], s side) []probe[T] {
	return countAtHomePlainly(slots, probes, s)
}
