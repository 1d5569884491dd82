// Package parallel runs loops on a worker's own cores.
package parallel

import (
	"context"
	"fmt"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Each calls do for items 0 to n-1, in order, on at most threads goroutines
// numbered from 0. It stops at the first error.
func Each(ctx context.Context, n, threads int, do func(ctx context.Context, thread, item int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for thread := range min(n, threads) {
		group.Go(func() error {
			for item := int(next.Add(1)) - 1; item < n; item = int(next.Add(1)) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := Guard(func() error { return do(ctx, thread, item) }); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

// Guard turns a panic into an error, since one on a goroutine of ours would
// take the whole worker down.
func Guard(do func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v", cause)
		}
	}()
	return do()
}

// Spans is Each for brief work that cannot fail, on the numbers below n in spans of some length.
// A panic is raised again on the caller's goroutine.
func Spans(n, length, threads int, do func(thread, start, end int)) {
	if threads <= 1 || n <= length {
		for start := 0; start < n; start += length {
			do(0, start, min(start+length, n))
		}
		return
	}
	err := Each(context.Background(), (n+length-1)/length, threads, func(_ context.Context, thread, span int) error {
		do(thread, span*length, min((span+1)*length, n))
		return nil
	})
	if err != nil {
		panic(err)
	}
}
