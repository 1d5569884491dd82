package increment

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
)

// Each group has an entry for every node in it. So small groups make the state large and
// the first run slow, and large ones make a run read again many shards that have not changed.
const (
	// fewRows are so few that a group for each file costs nothing.
	fewRows = 1 << 23
	// More than mostFresh files or folders in one run are put into coarseGroups.
	mostFresh, coarseGroups = 64, 16
	// Beyond mostGroups, runs of mergedAtOnce are merged.
	mostGroups, mergedAtOnce = 128, 4
)

func rowsIn(shards []input.Shard) (rows int64) {
	for _, shard := range shards {
		rows += shard.Rows
	}
	return rows
}

// placeOf goes by the log for a file of a lake table, whose folder may have a random name.
func placeOf(shard input.Shard) string { return cmp.Or(shard.Place, shard.Path) }

func folderOf(shard input.Shard) string { return path.Dir(filepath.ToSlash(placeOf(shard))) }

// group makes a group of each partition's folder, since those come and go whole, or else of each file.
func group(shards []input.Shard) (groups [][]input.Shard) {
	slices.SortFunc(shards, inNaturalOrder)
	total := rowsIn(shards)
	byFolder := (total > fewRows || len(shards) > mostFresh) && slices.ContainsFunc(shards, func(shard input.Shard) bool {
		return strings.Contains(path.Base(folderOf(shard)), "=") || folderOf(shard) != folderOf(shards[0])
	})
	for i, shard := range shards {
		if i == 0 || !byFolder || folderOf(shard) != folderOf(shards[i-1]) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], shard)
	}
	if len(groups) <= mostFresh {
		return groups
	}
	var coarse [][]input.Shard
	var dealt int64
	for _, fine := range groups {
		if len(coarse) == 0 || len(coarse) < coarseGroups && dealt*coarseGroups >= total*int64(len(coarse)) {
			coarse = append(coarse, nil)
		}
		coarse[len(coarse)-1], dealt = append(coarse[len(coarse)-1], fine...), dealt+rowsIn(fine)
	}
	return coarse
}

// mergeDownTo merges the neighbours that have the fewest rows. So a group grows by a factor each time it is written again.
func mergeDownTo(most int, groups []Planned) []Planned {
	for len(groups) > most {
		rows := make([]int64, len(groups)-mergedAtOnce+1)
		for first := range rows {
			for _, group := range groups[first : first+mergedAtOnce] {
				rows[first] += rowsIn(group.Shards)
			}
		}
		first := slices.Index(rows, slices.Min(rows))
		groups = slices.Replace(groups, first, first+mergedAtOnce, merged(groups[first:first+mergedAtOnce]))
	}
	return groups
}

func merged(groups []Planned) Planned {
	whole := Planned{Group: Group{Sample: new(input.Sample)}}
	for _, group := range groups {
		whole.Shards, whole.From = append(whole.Shards, group.Shards...), append(whole.From, group.From...)
		whole.Report.Add(group.Report)
		if group.Sample == nil {
			whole.Sample = nil
		} else if whole.Sample != nil {
			whole.Sample.Add(*group.Sample)
		}
	}
	return whole
}

// inNaturalOrder puts day=9 before day=10.
func inNaturalOrder(a, b input.Shard) int {
	digits := func(s string) string { return s[:len(s)-len(strings.TrimLeft(s, "0123456789"))] }
	for x, y := placeOf(a), placeOf(b); x != "" && y != ""; {
		m, n := digits(x), digits(y)
		if m == "" || n == "" {
			m, n = x[:1], y[:1]
		}
		if order := cmp.Or(cmp.Compare(len(m), len(n)), strings.Compare(m, n)); order != 0 {
			return order
		}
		x, y = x[len(m):], y[len(n):]
	}
	return cmp.Or(cmp.Compare(len(placeOf(a)), len(placeOf(b))), strings.Compare(a.Path, b.Path))
}
