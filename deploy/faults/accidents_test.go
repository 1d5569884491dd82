//go:build faults

package faults

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// The job of day 7 reads the days 3 to 6. Those of the two nights before it have run.
const (
	window  = "day >= current_date - 4 AND day < current_date"
	tonight = 7
)

func date(day int) string { return fmt.Sprintf("2031-05-%02d", day) }

// pipeline is a table that gains a partition each day, and the job on it.
type pipeline struct {
	*world
	t      *testing.T
	random *rand.Rand
	job    launch
	days   map[int]testgraph.Graph[int64]
	// kept has the rows that each date's result should have.
	kept map[string][]string
}

// accident befalls the table before tonight's run. If lack is set, the run must fail with it, and succeed once the table is restored.
type accident struct {
	name   string
	befall func(p *pipeline, day int)
	lack   string
}

// Their number is no multiple of three, so each meets all stores.
var accidents = []accident{
	{"no row", func(p *pipeline, _ int) { p.rewriteAll(testgraph.Parquet(p.t, testgraph.Graph[int64]{})) }, "code: no_data"},
	{"window gone", func(p *pipeline, _ int) { p.dropAllBut(0) }, "code: no_data"},
	{"most days gone", func(p *pipeline, day int) { p.dropAllBut(day) }, "code: incomplete"},
	{"a required day gone", func(p *pipeline, day int) { p.drop(day); p.job.Night.RequireDays = true }, "code: incomplete"},
	{"being written", func(p *pipeline, day int) { p.copy(day, p.folder(day)+"/_temporary/0") }, "code: incomplete"},
	{"no marker", func(p *pipeline, day int) { p.remove(p.folder(day) + "/_SUCCESS") }, "code: incomplete"},
	{"staged copy", func(p *pipeline, day int) { p.copy(day, p.job.Input+"/tmp/day="+date(day)) }, "count twice"},
	{"backup", func(p *pipeline, day int) { p.copy(day, p.folder(day)+".bak") }, "count twice"},
	{"trouble outside the window", func(p *pipeline, _ int) {
		p.copy(1, p.folder(1)+".bak")
		p.copy(1, p.folder(tonight)+"/_temporary/0")
		p.remove(p.folder(2) + "/_SUCCESS")
	}, ""},
	{"restored with its size and time", (*pipeline).swap, ""},
	{"retries", func(p *pipeline, day int) {
		for range 2 {
			p.run(tonight)
			p.fill(day)
		}
	}, ""},
	{"backfill", func(p *pipeline, _ int) {
		p.run(tonight + 1)
		p.run(6)
	}, ""},
	{"a second run is stopped", (*pipeline).stopARival, ""},
	{"a second run waits", (*pipeline).awaitWithARival, ""},
	{"the launcher stalls", (*pipeline).stall, ""},
	{"a work file names an address", (*pipeline).plantAddress, ""},
}

func (p *pipeline) folder(day int) string { return p.job.Input + "/day=" + date(day) }

func (p *pipeline) part(day int) string { return p.folder(day) + "/part-0.parquet" }

func (p *pipeline) remove(path string) { must(p.t, resultdir.ClearFile(p.t.Context(), path)) }

func (p *pipeline) put(path string, content []byte) {
	p.remove(path)
	must(p.t, storage.WriteFile(p.t.Context(), path, content))
}

func (p *pipeline) copy(day int, folder string) {
	p.put(folder+"/part-0.parquet", testgraph.Parquet(p.t, p.days[day]))
}

func (p *pipeline) fill(day int) {
	p.days[day] = testgraph.Random(p.random, 60, 30)
	p.copy(day, p.folder(day))
	p.put(p.folder(day)+"/_SUCCESS", nil)
}

func (p *pipeline) drop(day int) {
	p.remove(p.part(day))
	p.remove(p.folder(day) + "/_SUCCESS")
}

func (p *pipeline) dropAllBut(spared int) {
	for day := tonight - 4; day < tonight; day++ {
		if day != spared {
			p.drop(day)
		}
	}
}

func (p *pipeline) rewriteAll(content []byte) {
	for day := range p.days {
		p.put(p.part(day), content)
	}
}

// swap turns a day's edges round after tonight's run, as a restore with cp -p would.
func (p *pipeline) swap(day int) {
	p.run(tonight)
	before, _ := os.Stat(p.part(day)) // nil in an object store
	for i, edge := range p.days[day] {
		p.days[day][i] = testgraph.Edge[int64]{Source: edge.Target, Target: edge.Source}
	}
	if before == nil {
		p.copy(day, p.folder(day))
		return
	}
	content := testgraph.Parquet(p.t, p.days[day])
	if int64(len(content)) != before.Size() {
		p.t.Fatalf("the size has changed from %d to %d", before.Size(), len(content))
	}
	must(p.t, os.Chtimes(testgraph.WriteFile(p.t, p.part(day), content), time.Time{}, before.ModTime()))
}

// restore leaves only the days' own files.
func (p *pipeline) restore() {
	files, err := storage.For(p.job.Input).List(p.t.Context(), p.job.Input, nil)
	must(p.t, err)
	for _, file := range files {
		p.remove(file.Path)
	}
	storage.For(p.job.Input).Prune(p.job.Input)
	for day := range p.days {
		p.fill(day)
	}
}

func (p *pipeline) on(day int) launch {
	l := p.job
	l.Night.AsOf = date(day)
	return l
}

// expect records the reference's answer for a day.
func (p *pipeline) expect(day int) {
	var graph testgraph.Graph[int64]
	for read := day - 4; read < day; read++ {
		graph = append(graph, p.days[read]...)
	}
	p.kept[date(day)] = []string{fmt.Sprint(len(graph))}
	for _, driver := range testgraph.Solve(graph).Drivers {
		p.kept[date(day)] = append(p.kept[date(day)], fmt.Sprint(driver))
	}
}

func (p *pipeline) run(day int) {
	p.t.Helper()
	if status, _, log := p.world.run(p.t, p.on(day), fault{}, 0); status != 0 {
		p.t.Fatalf("day %d ended with status %d:\n%s", day, status, log)
	}
	p.expect(day)
	p.check()
}

// check wants the results of the last three dates, in order, each with the rows of its last good run.
func (p *pipeline) check() {
	p.t.Helper()
	current, err := resultdir.Read(p.t.Context(), p.job.Output, resultdir.SummaryName)
	must(p.t, err)
	held, err := resultdir.Kept(p.t.Context(), p.job.Output, current.Run)
	must(p.t, err)
	var dates []string
	for _, stored := range append(held, current) {
		var summary struct{ Edges int64 }
		must(p.t, json.Unmarshal(stored.Summary, &summary))
		rows, _ := result(p.t, stored.Dir)
		got := []string{fmt.Sprint(summary.Edges)}
		for _, row := range rows {
			if driver, _, isRow := strings.Cut(row, ","); isRow {
				got = append(got, driver)
			}
		}
		if want := p.kept[stored.AsOf]; !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			p.t.Fatalf("as of %s the edges and drivers are %v; want %v", stored.AsOf, got, want)
		}
		dates = append(dates, stored.AsOf)
	}
	if want := slices.Sorted(maps.Keys(p.kept)); !slices.Equal(dates, want[max(0, len(want)-3):]) {
		p.t.Fatalf("the directory has the dates %v of %v", dates, want)
	}
}

func (w *world) suffer(t *testing.T, root string, seed int) {
	a, random := accidents[seed%len(accidents)], testgraph.Seeded(seed)
	t.Log(a.name)
	p := &pipeline{world: w, t: t, random: random, days: map[int]testgraph.Graph[int64]{}, kept: map[string][]string{}}
	p.job = launch{
		Task: task{Incremental: random.IntN(2) == 0}, Night: night{Where: window, Keep: 3},
		Input: fmt.Sprint(root, "table-", seed), Output: fmt.Sprint(root, "nightly-", seed), Runner: w.runner, Flags: w.flags,
	}
	for day := 1; day <= tonight; day++ {
		p.fill(day)
	}
	for day := tonight - 2; day < tonight; day++ {
		earlier := p.on(day)
		earlier.Runner = ""
		must(t, earlier.run(t.Context(), nil))
		p.expect(day)
	}
	a.befall(p, tonight-1-random.IntN(4))
	if a.lack != "" {
		if status, _, log := w.run(t, p.on(tonight), fault{}, 0); status != 1 || !strings.Contains(log, a.lack) {
			t.Fatalf("got status %d; want %q in\n%s", status, a.lack, log)
		}
		p.check()
		p.restore()
	}
	p.run(tonight)
	left, _ := storage.For(root).List(t.Context(), storage.Join(p.job.Output, resultdir.WorkName), nil)
	if len(left)+len(w.cluster.running()) > 0 {
		t.Errorf("a job or the files %v are left", left)
	}
}

func TestAfterAnAccidentTheResultIsTheLastGoodOneOrExact(t *testing.T) {
	for turn, place := range []string{"flink", "dataflow", "disk"} {
		t.Run(place, func(t *testing.T) {
			w := startWorld(t, strings.Replace(place, "disk", "flink", 1))
			root := w.root
			if place == "disk" {
				root = t.TempDir() + "/"
			}
			for seed := *first; seed < *first+*count; seed++ {
				if seed%3 == turn {
					t.Run(fmt.Sprint(seed), func(t *testing.T) { w.suffer(t, root, seed) })
				}
			}
		})
	}
}
