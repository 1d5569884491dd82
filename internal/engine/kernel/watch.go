package kernel

import (
	"context"
	"maps"
	"sync"
	"sync/atomic"
	"time"
)

// Watch lets a launcher follow workers that share its process. Results never
// depend on it. Its methods do nothing on a nil Watch.
type Watch struct {
	// Expected is the rows that the job will read, by the plan's estimate.
	Expected int64
	// ShuffleLimit, if not 0, is the most that the runner should hold in memory.
	ShuffleLimit int64

	rows, passed, held atomic.Int64
	parked             atomic.Bool
	failure            atomic.Pointer[error]

	mutex sync.Mutex
	// calls are those of kernels that are at work, by the channel that closes when each returns.
	calls    map[chan struct{}]context.CancelFunc
	hasEnded bool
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

// Call runs work, which cancel must make return, as part of the job. Once the job has ended it only cancels.
func (w *Watch) Call(cancel context.CancelFunc, work func()) {
	if w == nil {
		work()
		return
	}
	returned := make(chan struct{})
	if !w.admit(returned, cancel) {
		cancel()
		return
	}
	defer func() {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		delete(w.calls, returned)
		close(returned)
	}()
	work()
}

func (w *Watch) admit(returned chan struct{}, cancel context.CancelFunc) bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.hasEnded {
		return false
	}
	if w.calls == nil {
		w.calls = map[chan struct{}]context.CancelFunc{}
	}
	w.calls[returned] = cancel
	return true
}

// End cancels the calls that a failed or interrupted job has left at work, and waits for them up to patience.
func (w *Watch) End(patience time.Duration) {
	w.mutex.Lock()
	w.hasEnded = true
	calls := maps.Clone(w.calls)
	w.mutex.Unlock()
	for _, cancel := range calls {
		cancel()
	}
	tooLate := time.After(patience)
	for returned := range calls {
		select {
		case <-returned:
		case <-tooLate:
			return
		}
	}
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

// Hold records bytes that enter a shuffle, or leave it if negative.
func (w *Watch) Hold(bytes int64) {
	if w != nil {
		w.held.Add(bytes)
	}
}

// Crowded reports whether the runner holds all that it should.
func (w *Watch) Crowded() bool {
	return w != nil && w.ShuffleLimit > 0 && w.held.Load() >= w.ShuffleLimit
}

// HasParked reports whether any step has parked blocks.
func (w *Watch) HasParked() bool { return w.parked.Load() }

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
