//go:build !amd64 || portable

package unsnappy

const hasFastPath = false

func measure(*measures, []byte) {}

func shortPieces(_, _ []byte, written, read int, _ *[256]uint64, _ *measures) (newWritten, newRead int) {
	return written, read
}
