package increment

import (
	"fmt"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
)

func table(pattern string, folders, files int, rows int64) (shards []input.Shard) {
	for i := range folders * files {
		shards = append(shards, input.Shard{Path: fmt.Sprintf(pattern, i/files, i%files), Rows: rows, Reading: [32]byte{1}})
	}
	return shards
}

func TestGroupsFollowPartitions(t *testing.T) {
	const days, flat, many = "/t/day=%d/%d.parquet", "/t/%d-%d.parquet", 1 << 22
	for name, c := range map[string]struct {
		shards []input.Shard
		want   int
	}{
		"a small table": {table(days, 3, 4, 10), 12}, "a month": {table(days, 30, 10, many), 30}, "one day": {table(days, 1, 10, many), 1},
		"a year":            {table(days, 365, 2, many), coarseGroups},
		"a few large files": {table(flat, 1, 30, many), 30},
		"many files":        {table(flat, 1, 400, many), coarseGroups},
	} {
		given := slices.Clone(c.shards)
		slices.Reverse(given)
		if groups := group(given); len(groups) != c.want || !slices.Equal(slices.Concat(groups...), c.shards) {
			t.Errorf("%s: got %d groups, want %d in order of number", name, len(groups), c.want)
		}
	}
}

func TestYearsOfNightsKeepFewGroupsAndRewriteLittle(t *testing.T) {
	const nights = 1000
	all, state, rewritten := table("/t/day=%d/%d.parquet", nights, 1, 100), new(State), 0
	for night := 1; night <= nights; night++ {
		change := Compare(state, all[:night])
		state = new(State)
		if len(change.Shards(true)) != 1 || len(change.Groups) > mostGroups {
			t.Fatalf("night %d reads %d shards into %d groups", night, len(change.Shards(true)), len(change.Groups))
		}
		for _, group := range change.Groups {
			state.Groups = append(state.Groups, group.Group)
			if len(group.From) > 1 {
				rewritten += len(group.Shards)
			}
		}
	}
	if rewritten > 3*nights {
		t.Errorf("each night's counts were written again %.1f times", float64(rewritten)/nights)
	}
}
