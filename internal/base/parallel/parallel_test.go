package parallel

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
)

func TestEachVisitsEveryItemOnce(t *testing.T) {
	for _, c := range []struct{ n, threads int }{{0, 4}, {1, 4}, {100, 1}, {1000, 7}} {
		visited := make([][]int, min(c.n, c.threads)) // unlocked, as callers keep their buffers
		err := Each(t.Context(), c.n, c.threads, func(_ context.Context, thread, item int) error {
			visited[thread] = append(visited[thread], item)
			return nil
		})
		want := make([]int, c.n)
		for i := range want {
			want[i] = i
		}
		disordered := slices.ContainsFunc(visited, func(items []int) bool { return !slices.IsSorted(items) })
		if all := slices.Sorted(slices.Values(slices.Concat(visited...))); err != nil || disordered || !slices.Equal(all, want) {
			t.Errorf("%+v: got %v and %v", c, visited, err)
		}
	}
}

func TestEachStops(t *testing.T) {
	for want, stop := range map[string]func(cancel func()) error{
		"full disk":              func(func()) error { return errors.New("full disk") },
		"please report it: oops": func(func()) error { panic("oops") },
		"context canceled":       func(cancel func()) error { cancel(); return nil },
	} {
		// Item 0 waits for item 1 to end it; synctest makes a failure of what would hang.
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			err := Each(ctx, 10, 2, func(ctx context.Context, _, item int) error {
				switch item {
				case 0:
					<-ctx.Done()
				case 1:
					return stop(cancel)
				default:
					t.Errorf("%s: item %d was still begun", want, item)
				}
				return nil
			})
			if err == nil || !strings.HasSuffix(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		})
	}
}

func TestSpansCoverEachNumberOnceAndPassOnAPanic(t *testing.T) {
	for _, threads := range []int{1, 3} {
		for _, n := range []int{0, 7, 100} {
			visits := make([]int, n)
			Spans(n, 7, threads, func(_, start, end int) {
				for i := start; i < end; i++ {
					visits[i]++
				}
			})
			if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
				t.Errorf("%d threads: got visits %v", threads, visits)
			}
		}
		if Guard(func() error { Spans(9, 1, threads, func(_, _, _ int) { panic("broken") }); return nil }) == nil {
			t.Errorf("%d threads: the panic was lost", threads)
		}
	}
}
