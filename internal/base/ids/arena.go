package ids

import "github.com/switchboard-dynamics/switchboard/internal/base/poison"

// Arena copies text keys out of buffers that are about to be reused, with one
// allocation for many keys. The zero value is ready to use.
type Arena struct {
	chunk []byte
	size  int64
}

// Keep returns a key that stays valid after the buffer behind key is reused.
func Keep[K Key](a *Arena, key K) K {
	if !IsText[K]() {
		return key
	}
	return As[K](a.keep(As[string](key)))
}

func (a *Arena) keep(text string) string {
	if len(text) > cap(a.chunk)-len(a.chunk) {
		const smallest, largest = 256, 64 << 10
		a.chunk = make([]byte, 0, max(len(text), min(max(2*cap(a.chunk), smallest), largest)))
		a.size += int64(cap(a.chunk))
	}
	start := len(a.chunk)
	a.chunk = append(a.chunk, text...)
	return View(a.chunk[start:])
}

// Bytes is the memory that the arena has allocated.
func (a *Arena) Bytes() int64 { return a.size }

// Used is Bytes less the room that is left.
func (a *Arena) Used() int64 { return a.size - int64(cap(a.chunk)-len(a.chunk)) }

// Reset lets the arena write over all that it has kept, and keep as much again without allocating.
func (a *Arena) Reset() {
	poison.Release(a.chunk)
	if a.chunk = a.chunk[:0]; a.size > int64(cap(a.chunk)) {
		a.chunk = make([]byte, 0, a.size)
	}
}
