//go:build !portable

package unsnappy

import "golang.org/x/sys/cpu"

var hasFastPath = cpu.X86.HasAVX2

// measure fills sizes for all but the last 48 bytes of pieces.
//
//go:noescape
func measure(sizes *measures, pieces []byte)

// shortPieces decodes pieces of up to 64 bytes that do not overlap their source, and runs of one word.
// It stops before any other, before an invalid one, and within margin of the end of either buffer.
//
//go:noescape
func shortPieces(out, pieces []byte, written, read int, tags *[256]uint64, sizes *measures) (newWritten, newRead int)
