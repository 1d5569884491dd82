//go:build !amd64

package unsnappy

const hasFastPath = false

func shortPieces(_, _ []byte, written, read int, _ *[256]uint64) (newWritten, newRead int) {
	return written, read
}
