package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/switchboard-dynamics/switchboard/schema"
)

// run is the results that different commands and models gave for one network, oldest first.
type run []*Result

// groupRuns sorts results into runs, in order of date and then of time. A command that was
// repeated on the same network starts a new run; a copy of a result does not.
// Fresh results are a run of their own.
func groupRuns(results []*Result) (runs []run) {
	seen := map[string]bool{}
	inOrder := func(a, b *Result) int {
		return cmp.Or(a.date().Compare(b.date()), a.Timings.Started.Compare(b.Timings.Started))
	}
	for _, r := range slices.SortedStableFunc(slices.Values(results), inOrder) {
		if !r.isFresh() && seen[r.Run] {
			continue
		}
		seen[r.Run] = true
		last := len(runs) - 1
		for last >= 0 && !belongTogether(runs[last][0], r) {
			last--
		}
		if last >= 0 && runs[last].find(r.Model, r.Command) == nil {
			runs[last] = append(runs[last], r)
		} else {
			runs = append(runs, run{r})
		}
	}
	return runs
}

// Latest returns the results that a page shows in full, as a list for each model, and the number of runs in its trend.
// The first model is the one of the page's headline.
func Latest(results []*Result) (byModel [][]*Result, runCount int) {
	runs := groupRuns(results)
	latest := runs[len(runs)-1]
	for _, first := range latest.byModel() {
		byModel = append(byModel, slices.DeleteFunc(slices.Clone(latest), func(r *Result) bool { return r.Model != first.Model }))
	}
	return byModel, len(runs)
}

func belongTogether(a, b *Result) bool {
	if a.isFresh() || b.isFresh() {
		return a.isFresh() == b.isFresh()
	}
	sorted := func(files []schema.InputFile) []schema.InputFile {
		return slices.SortedFunc(slices.Values(files), func(a, b schema.InputFile) int { return strings.Compare(a.Path, b.Path) })
	}
	return a.Nodes == b.Nodes && a.Edges == b.Edges && readingOf(a) == readingOf(b) && slices.Equal(sorted(a.Inputs), sorted(b.Inputs))
}

// reading is the options that make different networks of the same files.
type reading struct {
	source, target, sheet, missing, where, dropZeros string
	reverse, dedupe, dropLoops, foldsHex             bool
}

func readingOf(r *Result) reading {
	o := r.Options
	return reading{o.Source, o.Target, o.Sheet, o.Missing, o.Where, o.DropZeros, o.Reverse, o.Dedupe, o.DropLoops, r.foldsHex()}
}

func (r *Result) foldsHex() bool { return r.Options.FoldHex != nil && *r.Options.FoldHex }

func (r run) started() time.Time { return r[0].Timings.Started.UTC() }

func (r run) date() time.Time { return r[0].date() }

// date is the one that the result stands for. Earlier releases recorded only when they ran.
func (r *Result) date() time.Time {
	if date, err := time.Parse(time.DateOnly, r.AsOf); err == nil {
		return date
	}
	return r.Timings.Started.UTC().Truncate(24 * time.Hour)
}

// when gives the time of the run, unless that was on another day than its date.
func (r run) when() string {
	if !r.date().Equal(r.started().Truncate(24 * time.Hour)) {
		return "as of " + r.date().Format(time.DateOnly)
	}
	return r.started().Format(timeLayout)
}

func (r run) find(model, command string) *Result {
	for _, result := range r {
		if result.Model == model && result.Command == command {
			return result
		}
	}
	return nil
}

// fullest returns the result of a model that has the most to show, or nil if there is none.
func (r run) fullest(model string) (best *Result) {
	for _, result := range r {
		if result.Model == model && (best == nil || result.fullness() > best.fullness()) {
			best = result
		}
	}
	return best
}

// fullness grows with what a result's release and command recorded of the network.
func (r *Result) fullness() int {
	switch {
	case r.Profile == nil:
		return 0
	case r.Profile.GreatestInDegree == nil:
		return 1
	}
	return 2
}

// signals returns nil if no result of the model tells them. The Liu model has one for each driver.
func (r run) signals(model string) *int64 {
	for _, result := range r {
		switch {
		case result.Model != model:
		case model == liuModel:
			return &result.Drivers
		case result.Signals != nil:
			return result.Signals
		}
	}
	return nil
}

// lead returns the result that speaks for the run.
func (r run) lead() *Result { return cmp.Or(r.fullest(switchboardModel), r.fullest(liuModel)) }

// byModel returns the fullest result of each model that the run has.
func (r run) byModel() (results []*Result) {
	for _, model := range models {
		if result := r.fullest(model); result != nil {
			results = append(results, result)
		}
	}
	return results
}

// profile returns nil if no result has one. But for its drivers, a profile is the same in every model.
func (r run) profile() *schema.Profile {
	return slices.MaxFunc(r.byModel(), func(a, b *Result) int { return a.fullness() - b.fullness() }).Profile
}
