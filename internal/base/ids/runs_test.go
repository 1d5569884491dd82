package ids

import "testing"

func inRuns(count, length int) []uint64 {
	keys := make([]uint64, count)
	for i := range keys {
		keys[i] = uint64(i / length % 2)
	}
	return keys
}

func TestRunLength(t *testing.T) {
	for count := 1; count < 14; count++ {
		for length := 1; length <= count; length++ {
			if got := RunLength(inRuns(count, length)); got != length {
				t.Errorf("got %d for %v", got, inRuns(count, length))
			}
		}
	}
}

func TestComeInRuns(t *testing.T) {
	for _, c := range []struct {
		count, length int
		want          bool
	}{
		{0, 1, false}, {1, 1, false}, {4096, 1, false}, {4096, 2, false},
		{4096, 10, true}, {4096, 4096, true}, {100, 50, true}, {8, 8, true}, {20, 20, true},
	} {
		if got := ComeInRuns(inRuns(c.count, c.length)); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
	keys := inRuns(4096, 1)
	clear(keys[:len(keys)/2])
	if ComeInRuns(keys) {
		t.Error("one run at the start speaks for all the keys")
	}
}
