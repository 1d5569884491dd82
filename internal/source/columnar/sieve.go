package columnar

import (
	"context"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// sieve tells which rows of a group are not deleted and pass the filter. It goes forwards, and only as far as it is asked.
type sieve struct {
	split     Split
	out       *format.Sink
	evaluator *filter.Evaluator
	columns   []feed
	// isFiltered is unset if every row of the group passes the filter, and mayDrop if none is deleted either.
	isFiltered, mayDrop bool
	// truths are those of the rows from start on.
	start  int64
	truths []filter.Truth
}

func newSieve(split Split, out *format.Sink) *sieve {
	s := &sieve{split: split, out: out}
	if out.Filter != nil {
		s.evaluator = out.Filter.NewEvaluator()
	}
	return s
}

func (s *sieve) reset(group Group) {
	s.columns = group.feeds(s.out, s.split.Tested, group.Tested)
	s.isFiltered = s.evaluator != nil && !group.AllPass
	s.mayDrop = s.isFiltered || s.split.Deleted.Count(group.FirstRow, group.Rows) > 0
	s.start, s.truths = group.FirstRow, s.truths[:0]
}

func (s *sieve) end() int64 { return s.start + int64(len(s.truths)) }

// rows returns the truths of the rows from first up to end, valid until the next call. first never goes back.
func (s *sieve) rows(ctx context.Context, first, end int64) ([]filter.Truth, error) {
	if end > s.end() {
		s.truths = slices.Delete(s.truths, 0, int(min(first, s.end())-s.start))
		s.start = first
	}
	for next := s.end(); next < end; next = s.end() {
		if err := s.evaluate(ctx, next, int(min(end-next, edgebatch.BatchSize))); err != nil {
			return nil, err
		}
		fresh := s.truths[next-s.start:]
		s.split.Deleted.Each(next, len(fresh), func(offset int) { fresh[offset] = filter.TruthOf(false) })
	}
	return s.truths[first-s.start : end-s.start], nil
}

var allPass = sync.OnceValue(func() []filter.Truth { return slices.Repeat([]filter.Truth{filter.TruthOf(true)}, edgebatch.BatchSize) })

// evaluate adds the filter's truths for up to n rows. Dictionary pages stay indexes, so that each entry is tested once.
func (s *sieve) evaluate(ctx context.Context, first int64, n int) error {
	if !s.isFiltered {
		s.truths = append(s.truths, allPass()[:n]...)
		return nil
	}
	for i := range s.columns {
		page, err := s.columns[i].checkedPage(ctx, first)
		if err != nil {
			return err
		}
		s.evaluator.Batch[i] = page.from(first)
		n = min(n, int(page.End-first))
	}
	known := len(s.truths)
	s.truths = slices.Grow(s.truths, n)[:known+n]
	if err := s.evaluator.Evaluate(s.truths[known:]); err != nil {
		return fault.New(s.out.Source.File.Path, "%v", err)
	}
	return nil
}

func passes(truth filter.Truth) bool { return truth.Passes() == 1 }
