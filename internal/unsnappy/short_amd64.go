package unsnappy

const hasFastPath = true

// shortPieces decodes pieces of up to 64 bytes that do not overlap their source, and runs of one word.
// It stops before any other, before an invalid one, and near the end of either buffer.
//
//go:noescape
func shortPieces(out, pieces []byte, written, read int, tags *[256]uint64) (newWritten, newRead int)
