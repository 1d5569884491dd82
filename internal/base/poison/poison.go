// Package poison makes tests fail that keep a buffer after its owner has taken it back.
//
// Such a buffer usually still holds the old values, or others that look valid, so the fault shows
// only by chance. Under the build tag poison, Release writes over it at once. Otherwise it compiles to nothing.
package poison

// Release says that nobody may read what the buffer now holds, up to its capacity.
func Release[T byte | int32 | uint64 | string](buffer []T) {
	if !enabled {
		return
	}
	var junk T
	switch junk := any(&junk).(type) {
	case *byte:
		*junk = 0xdb
	case *int32:
		*junk = 0x5bdbdbdb
	case *uint64:
		*junk = 0xdbdbdbdbdbdbdbdb
	case *string:
		*junk = "released"
	}
	buffer = buffer[:cap(buffer)]
	if len(buffer) == 0 {
		return
	}
	// The race detector makes a loop over the elements very slow, but not a copy.
	buffer[0] = junk
	for done := 1; done < len(buffer); done *= 2 {
		copy(buffer[done:], buffer[:done])
	}
}
