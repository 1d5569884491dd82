package kernel

import "testing"

func TestASmallBudgetWorksWithFewThreads(t *testing.T) {
	for _, c := range []struct {
		memory        int64
		threads, want int
	}{{LeastMemory, 2, 2}, {16 << 20, 64, 4}, {256 << 20, 64, 12}, {2 << 30, 64, 64}} {
		if got := NewStep(Config{Memory: c.memory, Threads: c.threads}, nil).Threads; got != c.want {
			t.Errorf("%d bytes and %d threads: a step has %d, want %d", c.memory, c.threads, got, c.want)
		}
	}
}
