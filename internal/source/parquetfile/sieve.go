package parquetfile

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// sieve evaluates a filter on the rows of a group, forwards and only as far as it is asked.
type sieve struct {
	evaluator *filter.Evaluator
	columns   []*tested
	// truths are those of the rows from start on.
	start  int64
	truths []filter.Truth
}

func (s *sieve) reset(file storage.File, split *Split, group RowGroup) {
	for i, column := range split.Tested {
		if i == len(s.columns) {
			s.columns = append(s.columns, new(tested))
		}
		s.columns[i].reset(file, column, group, group.Tested[i])
	}
	s.start, s.truths = group.FirstRow, s.truths[:0]
}

func (s *sieve) close() {
	for _, column := range s.columns {
		column.close()
	}
	s.evaluator = nil
}

// rows returns the truths of the rows from first up to end, valid until the next call. first never goes back.
func (s *sieve) rows(ctx context.Context, first, end int64) ([]filter.Truth, error) {
	if done := first - s.start; end > s.start+int64(len(s.truths)) {
		s.start, s.truths = first, slices.Delete(s.truths, 0, int(min(done, int64(len(s.truths)))))
	}
	for next := s.start + int64(len(s.truths)); next < end; next = s.start + int64(len(s.truths)) {
		n := int(min(end-next, edgebatch.BatchSize))
		for i := range s.evaluator.Batch {
			vector, rows, err := s.columns[i].from(ctx, next)
			if err != nil {
				return nil, err
			}
			s.evaluator.Batch[i], n = vector, min(n, rows)
		}
		known := len(s.truths)
		s.truths = slices.Grow(s.truths, n)[:known+n]
		if err := s.evaluator.Evaluate(s.truths[known:]); err != nil {
			return nil, err
		}
	}
	return s.truths[first-s.start : end-s.start], nil
}

func passes(truth filter.Truth) bool { return truth.Passes() == 1 }
