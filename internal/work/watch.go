package work

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/dustin/go-humanize"
)

// Watch lets a launcher follow workers that share its process. Results never
// depend on it. Its methods do nothing on a nil Watch.
type Watch struct {
	// Expected is the rows that the job will read, by the plan's estimate.
	Expected int64
	// ShuffleLimit, if not 0, is the most that the runner can hold in memory.
	ShuffleLimit int64

	rows, passed, held atomic.Int64
	failure            atomic.Pointer[error]
}

var watches sync.Map // by job directory

// Start makes w known to the workers of the job that writes to dir.
func (w *Watch) Start(dir string) (stop func()) {
	watches.Store(dir, w)
	return func() { watches.Delete(dir) }
}

// FindWatch returns the watch on a job, or nil.
func FindWatch(dir string) *Watch {
	found, _ := watches.Load(dir)
	watch, _ := found.(*Watch)
	return watch
}

// Advance records rows read, and how many of the expected rows they stand for.
func (w *Watch) Advance(rows, passed int64) {
	if w != nil {
		w.rows.Add(rows)
		w.passed.Add(passed)
	}
}

// Progress returns the rows read and the share of the input that they are.
func (w *Watch) Progress() (rows int64, share float64) {
	return w.rows.Load(), min(1, float64(w.passed.Load())/float64(max(w.Expected, 1)))
}

// Hold records bytes that enter a shuffle, or leave it if negative. It fails as
// soon as the rate so far shows that the shuffle will not fit in memory.
func (w *Watch) Hold(bytes int64) error {
	if w == nil || w.ShuffleLimit == 0 {
		return nil
	}
	held := w.held.Add(bytes)
	if bytes < 0 || held < w.ShuffleLimit/4 {
		return nil
	}
	if _, share := w.Progress(); share > 0 {
		held = int64(float64(held) / share)
	}
	if held <= w.ShuffleLimit {
		return nil
	}
	return fmt.Errorf("this job would shuffle about %s, and a local runner can hold %s on this machine; "+
		"raise --memory so that tables spill less, or use --runner flink or dataflow",
		humanize.IBytes(uint64(held)), humanize.IBytes(uint64(w.ShuffleLimit)))
}

// Fail records the first error of a worker, before the runner garbles it.
func (w *Watch) Fail(err error) {
	if w != nil {
		w.failure.CompareAndSwap(nil, &err)
	}
}

// Failure returns what Fail recorded.
func (w *Watch) Failure() error {
	if err := w.failure.Load(); err != nil {
		return *err
	}
	return nil
}
