package ledger

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

const (
	partitions = len(kerneltest.Blocks{})
	gone       = -1
)

// pagesByPartition are those of one group, or of the totals.
type pagesByPartition [partitions][]Page

// book plays the launcher's part, from one run to the next.
type book[K ids.Key] struct {
	t      *testing.T
	totals pagesByPartition
	groups []pagesByPartition
	// job and out are those of the latest run, and err is how it failed if mayFail is set.
	job     *kerneltest.Job
	out     kerneltest.Blocks
	mayFail bool
	err     error
}

// update gives the old groups their positions, and adds fresh ones after them. Those are written as in "1>2 2>3".
func (b *book[K]) update(positions []int, fresh ...string) {
	b.t.Helper()
	b.job = kerneltest.New[K](b.t)
	if b.mayFail {
		b.job.Check = func(err error) { b.err = errors.Join(b.err, err) }
	}
	standing := 1 + slices.Max(append([]int{gone}, positions...))
	groups := make([]pagesByPartition, standing+len(fresh))
	var shelves, tasks kerneltest.Blocks
	for partition := range partitions {
		shelf := Shelf{Totals: b.totals[partition], Standing: make([][]Page, len(groups))}
		for old, position := range positions {
			pages := b.groups[old][partition]
			if position == gone {
				shelf.Gone = append(shelf.Gone, pages)
			} else {
				shelf.Standing[position] = append(shelf.Standing[position], pages...)
				groups[position][partition] = shelf.Standing[position]
			}
		}
		shelves[partition] = [][]byte{block.FromValue(kernel.TaskKind, shelf)}
	}
	for i, edges := range fresh {
		text := strings.NewReplacer(">", ",", " ", "\n").Replace("source>target " + edges + " ")
		read, err := sourcetest.Read(input.Options{IDs: b.job.IDs}, testgraph.WriteFile(b.t, "edges.csv", text))
		testgraph.Must(b.t, err)
		tasks[0] = append(tasks[0], block.FromValue(kernel.TaskKind, Task{Position: standing + i, Shards: read.Plan.Tasks(1)[0]}))
	}

	counted := kerneltest.PerBundle(b.job, Count{}, tasks)
	b.out = kerneltest.PerPartition(b.job, Update{Positions: positions}, shelves, counted)

	b.totals, b.groups = b.written(TotalsGroup), groups
	for position := range groups {
		if len(b.job.Group(PagesGroup(position))) > 0 {
			groups[position] = b.written(PagesGroup(position))
		}
	}
}

func (b *book[K]) written(group string) (pages pagesByPartition) {
	for _, file := range b.job.Group(group) {
		pages[file.Partition] = []Page{{File: file.File, Partitions: partitions}}
	}
	return pages
}

func nodesIn[K ids.Key](out kerneltest.Blocks, kinds ...block.Kind) (nodes []degree.Node[K]) {
	for _, kind := range kinds {
		nodes = slices.AppendSeq(nodes, block.Records[K, degree.Node[K]](kerneltest.All(out), kind))
	}
	return nodes
}

// spell lists the items in order.
func spell[T any](items []T, one func(T) string) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = one(item)
	}
	slices.Sort(words)
	return strings.Join(words, " ")
}

// degrees spells each node as "id:in/out".
func (b *book[K]) degrees() string {
	return spell(nodesIn[K](b.out, degree.Classes...), func(n degree.Node[K]) string { return fmt.Sprintf("%v:%d/%d", n.ID, n.In, n.Out) })
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestAWindowSlides(t *testing.T) {
	t.Parallel()
	b := book[uint64]{t: t}
	b.update(nil, "1>2 2>3", "3>1 3>4 3>4")
	want(t, "at first", b.degrees(), "1:1/1 2:1/1 3:1/3 4:2/0")
	want(t, "touched in a first run", b.job.Counts[TouchedBalanced], 0)
	want(t, "edges of all", b.job.Counts[degree.EdgesRead], 5)
	want(t, "edges of the first", ReportOf(b.job.Report, 0).Counts[degree.EdgesRead], 2)
	want(t, "edges of the second", ReportOf(b.job.Report, 1).Counts[degree.EdgesRead], 3)

	b.update([]int{gone, 0}, "4>5")
	want(t, "a day later", b.degrees(), "1:1/0 3:0/3 4:2/1 5:1/0")
	want(t, "edges read", b.job.Counts[degree.EdgesRead], 1)
	want(t, "touched that were balanced", b.job.Counts[TouchedBalanced], 2)
	want(t, "pages written for a standing group", len(b.job.Group(PagesGroup(0))), 0)

	b.update([]int{gone, gone})
	want(t, "when all has gone", b.degrees(), "")
	want(t, "pages", len(b.job.Files), 0)
}

func TestAWitnessThatGoesIsReplaced(t *testing.T) {
	t.Parallel()
	b := book[uint64]{t: t}
	witnesses := func() string {
		balanced := nodesIn[uint64](b.out, degree.BalancedKind)
		return spell(balanced, func(n degree.Node[uint64]) string { return fmt.Sprint(n.ID, ">", n.Witness) })
	}
	b.update(nil, "0>1 1>2", "0>1 1>3")
	want(t, "that of the later group", witnesses(), "1>3")
	b.update([]int{0, gone})
	want(t, "that of the group that stands", witnesses(), "1>2")
}

func TestRandomHistoriesAgreeWithACountOfWhatStands(t *testing.T) {
	t.Parallel()
	for seed := range 5 {
		checkHistory[uint64](t, seed)
		checkHistory[string](t, seed)
	}
}

// checkHistory drops, merges and adds groups.
func checkHistory[K ids.Key](t *testing.T, seed int) {
	random, b := testgraph.Seeded(seed), book[K]{t: t}
	var groups []string
	for night := range 8 {
		var positions []int
		var standing []string
		for _, edges := range groups {
			switch last := len(standing) - 1; {
			case random.IntN(4) == 0:
				positions = append(positions, gone)
			case random.IntN(3) == 0 && last >= 0:
				positions = append(positions, last)
				standing[last] += " " + edges
			default:
				positions = append(positions, last+1)
				standing = append(standing, edges)
			}
		}
		graph := testgraph.Random(random, 30, 20)
		fresh := spell(graph, func(e testgraph.Edge[int64]) string { return fmt.Sprint(e.Source, ">", e.Target) })
		b.update(positions, fresh)
		groups = slices.Concat(standing, []string{fresh})

		edges := strings.Fields(strings.Join(groups, " "))
		want(t, fmt.Sprintf("seed %d, night %d", seed, night), b.degrees(), degreesOf(edges))
		for _, node := range nodesIn[K](b.out, degree.BalancedKind) {
			if edge := fmt.Sprintf("%v>%v", node.ID, node.Witness); !slices.Contains(edges, edge) {
				t.Errorf("seed %d, night %d: the witness %s is no edge", seed, night, edge)
			}
		}
	}
}

func degreesOf(edges []string) string {
	in, out, nodes := map[string]int{}, map[string]int{}, map[string]bool{}
	for _, edge := range edges {
		source, target, _ := strings.Cut(edge, ">")
		out[source]++
		in[target]++
		nodes[source], nodes[target] = true, true
	}
	return spell(slices.Collect(maps.Keys(nodes)), func(node string) string { return fmt.Sprintf("%s:%d/%d", node, in[node], out[node]) })
}

// componentsOf packs each cycle of two as a component, whose driver is its first node.
func componentsOf(cycles ...[2]uint64) (out kerneltest.Blocks) {
	route := block.Route{Partitions: 1, Emit: func(_ int, packed []byte) { out[0] = append(out[0], packed) }}
	found, labels := block.NewRouter[uint64](component.FoundKind, route), block.NewRouter[uint64](component.LabelsKind, route)
	for _, nodes := range cycles {
		members := component.Members[uint64]{Size: 2, Least: nodes[0], Degree: 1}
		component.Cluster[uint64]{Name: nodes[0], Members: members}.Encode(found.In(0))
		for _, node := range nodes {
			component.Label[uint64]{Name: node, Label: nodes[0]}.Encode(labels.In(0))
		}
	}
	block.Routers[uint64]{found, labels}.Flush()
	return out
}

// membersIn spells each member of a component as "id:driver".
func membersIn(out kerneltest.Blocks) string {
	labels := slices.Collect(component.LabelsIn[uint64](kerneltest.All(out), component.LabelsKind))
	return spell(labels, func(l component.Label[uint64]) string { return fmt.Sprint(l.Name, ":", l.Label) })
}

func TestCarry(t *testing.T) {
	t.Parallel()
	// The cycle of 5 and 6 is no component while the second group stands.
	old := []string{"1>2 2>1 3>4 4>3 5>6 6>5", "6>7"}
	const both = "1:1 2:1 3:3 4:3"
	for name, c := range map[string]struct {
		positions         []int
		fresh             string
		carried, suspects string
		oldEdgesNeeded    int64
	}{
		"an edge elsewhere":         {[]int{0, 1}, "8>9", both, "", 0},
		"a way out of a component":  {[]int{0, 1}, "3>9", "1:1 2:1", "", 0},
		"a path that is balanced":   {[]int{0, 1}, "7>8", both, "", 0},
		"a fresh cycle":             {[]int{0, 1}, "8>9 9>8", both, "8 9", 0},
		"two components joined":     {[]int{0, 1}, "1>3 3>1", "", "1 2 3 4", 1},
		"a way out that has gone":   {[]int{0, gone}, "8>9", both, "5 6", 0},
		"a way back":                {[]int{0, 1}, "7>6", both, "5 6 7", 1},
		"components that have gone": {[]int{gone, 0}, "8>9", "", "", 0},
	} {
		t.Run(name, func(t *testing.T) {
			b := book[uint64]{t: t}
			b.update(nil, old...)
			b.update(c.positions, c.fresh)
			all := kerneltest.Blocks{kerneltest.All(b.out, componentsOf([2]uint64{1, 2}, [2]uint64{3, 4}))}
			out := kerneltest.PerPartition(b.job, Carry{}, all)
			suspects := spell(nodesIn[uint64](out, degree.BalancedKind), func(n degree.Node[uint64]) string { return fmt.Sprint(n.ID) })
			want(t, "carried", membersIn(out), c.carried)
			want(t, "components", b.job.Counts[component.Count], int64(len(strings.Fields(c.carried))/2))
			want(t, "suspects", suspects, c.suspects)
			want(t, "suspects have a footprint", b.job.Counts[SuspectFootprint] > 0, c.suspects != "")
			want(t, "old edges needed", b.job.Counts[OldEdgesNeeded], c.oldEdgesNeeded)
		})
	}
}

// recall keeps blocks in a file of state, and reads them back.
func recall(t *testing.T, job *kerneltest.Job, r Recall, blocks [][]byte) kerneltest.Blocks {
	var content block.File
	for _, packed := range blocks {
		content = content.Append(0, packed)
	}
	path := testgraph.WriteFile(t, "state", content.Seal())
	file, err := storage.For(path).Stat(t.Context(), path)
	testgraph.Must(t, err)
	return kerneltest.PerBundle(job, r, kerneltest.Blocks{{block.FromValue(kernel.TaskKind, file)}})
}

func TestRecallCountsComponentsOnlyIfCarryWillNot(t *testing.T) {
	t.Parallel()
	for untouched, count := range map[bool]int64{true: 2, false: 0} {
		job := kerneltest.New[uint64](t)
		out := recall(t, job, Recall{Untouched: untouched}, componentsOf([2]uint64{1, 2}, [2]uint64{3, 4})[0])
		want(t, "members", membersIn(out), "1:1 2:1 3:3 4:3")
		want(t, "count", job.Counts[component.Count], count)
	}
}

func wantDamaged(t *testing.T, err error) {
	t.Helper()
	if bad, isFault := errors.AsType[*fault.Error](err); !isFault || bad.Cause != Damaged {
		t.Errorf("got error %v; want damaged state", err)
	}
}

// Such are the blocks of a build in which a tag had another name.
func TestRecallRefusesAKindThatItDoesNotKnow(t *testing.T) {
	t.Parallel()
	blocks := componentsOf([2]uint64{1, 2})[0]
	block.SetKind(blocks[0], component.FoundKind+1)
	var failed error
	job := kerneltest.New[uint64](t)
	job.Check = func(err error) { failed = err }
	want(t, "members", membersIn(recall(t, job, Recall{}, blocks)), "")
	wantDamaged(t, failed)
}

func TestDamagedStateIsRefused(t *testing.T) {
	t.Parallel()
	firstPage := func(pages *pagesByPartition) *Page {
		return &pages[slices.IndexFunc(pages[:], func(some []Page) bool { return len(some) > 0 })][0]
	}
	for name, damage := range map[string]func(t *testing.T, b *book[uint64]){
		"a page is missing": func(t *testing.T, b *book[uint64]) { testgraph.Must(t, os.Remove(firstPage(&b.groups[0]).Path)) },
		"a page has a wrong bit": func(t *testing.T, b *book[uint64]) {
			page := firstPage(&b.totals)
			data, err := os.ReadFile(page.Path)
			testgraph.Must(t, err)
			data[len(data)/2] ^= 1
			path := testgraph.WriteFile(t, "page", data)
			page.File, err = storage.For(path).Stat(t.Context(), path)
			testgraph.Must(t, err)
		},
		"the totals lack a group": func(t *testing.T, b *book[uint64]) {
			other := book[uint64]{t: t}
			other.update(nil, "8>9")
			b.groups[0] = other.groups[0]
		},
		"no group has a witness": func(_ *testing.T, b *book[uint64]) { b.groups[0] = pagesByPartition{} },
	} {
		t.Run(name, func(t *testing.T) {
			b := book[uint64]{t: t}
			b.update(nil, "1>2 2>3", "3>4")
			damage(t, &b)
			b.mayFail = true
			b.update([]int{gone, 0})
			wantDamaged(t, b.err)
		})
	}
}
