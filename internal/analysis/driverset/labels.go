package driverset

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// The streams by which the lines of a list find the nodes that they name, by id or by label.
type (
	// Words are the lines of a list and the labels of the graph, in the partitions of their text.
	Words     block.And[linesTag, labelsTag]
	linesTag  struct{}
	labelsTag struct{}
	// Entries are the lines, with the nodes that have them as labels.
	Entries struct{}
)

var lineKind, labelKind, entriesKind = block.Declare[linesTag](), block.Declare[labelsTag](), block.Declare[Entries]()

// What the lines of a list turn out to be.
const (
	// NotIDs are no node's id.
	NotIDs kernel.Counter = "entries_not_ids"
	// TwoFaced are one node's id and another's label.
	TwoFaced kernel.Counter = "entries_two_faced"
)

// ReadWords emits the lines of a list.
type ReadWords struct {
	kernel.PerBundle[kernel.Tasks[textstream.Source], Words]
}

// Start returns the kernel for one bundle.
func (ReadWords) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachTask(func(ctx context.Context, source textstream.Source) error {
		router := block.NewRouter[string](lineKind, step.Route())
		defer router.Flush()
		return eachEntry(ctx, source, func(text string, line uint64) error {
			given[string]{text, line}.Encode(router.To(text))
			return nil
		})
	})
}

// TableAsWords is ReadWords for a table, whose tasks must read ids as text.
type TableAsWords struct {
	kernel.PerBundle[edgefeed.Graph, Words]
}

// Start returns the kernel for one bundle.
func (TableAsWords) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	routers := block.NewRouters[string](step.Threads, lineKind, step.Route())
	return &edgefeed.Feed[string]{Step: step, Rereads: true, Done: routers.Done, Visit: func(thread int, batch edgebatch.Batch[string]) {
		for _, text := range batch.Nodes {
			given[string]{id: text}.Encode(routers[thread].To(text))
		}
	}}
}

// LabelsAsWords emits each label with its node's id, as text.
type LabelsAsWords struct {
	kernel.PerBundle[sink.Names, Words]
}

// Start returns the kernel for one bundle.
func (LabelsAsWords) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, labelsAsWords[uint64], labelsAsWords[string])(step)
}

func labelsAsWords[K ids.Key](step *kernel.Step) kernel.Accumulator {
	router := block.NewRouter[string](labelKind, step.Route())
	var id []byte
	return kernel.Fold(func(packed []byte) {
		for node, label := range sink.NamesIn[K]([][]byte{packed}) {
			to := router.To(label)
			id = ids.Append(id[:0], step.IDs, node)
			to.Text(label)
			to.Text(ids.View(id))
		}
	}, router.Flush)
}

// entry is the record of Entries.
type entry struct {
	given[string]
	// owners are the first two ids, as text, of the nodes that have it as a label.
	owners []string
}

func (e entry) Encode(to *block.Encoder[string]) {
	e.given.Encode(to)
	to.Uint(uint64(len(e.owners)))
	for _, owner := range e.owners {
		to.Text(owner)
	}
}

func (e entry) Decode(from *block.Decoder[string]) entry {
	e = entry{given: e.given.Decode(from)}
	for range from.Uint() {
		e.owners = append(e.owners, from.Text())
	}
	return e
}

// FindOwners sends each line on to the partition of the node whose id it would be.
type FindOwners struct {
	kernel.PerPartition[Words, Entries]
}

// Run handles one partition of text.
func (FindOwners) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, findOwners[uint64], findOwners[string])(step, partition.Blocks)
	return nil
}

func findOwners[K ids.Key](step *kernel.Step, blocks [][]byte) {
	lines := readGiven[string](blocks, lineKind)
	owners := make([][]string, lines.Len())
	for from := range block.Each[string](blocks, labelKind) {
		label, id := from.Text(), from.Text()
		if n := lines.Find(label); n != hashtable.Missing && !slices.Contains(owners[n], id) {
			owners[n] = append(owners[n], id)
			slices.Sort(owners[n])
			owners[n] = owners[n][:min(len(owners[n]), 2)]
		}
	}
	out := block.NewRouter[string](entriesKind, step.Route())
	for n, line := range lines.Entries {
		hash := ids.Hash(line.Key)
		if key, bad := edgebatch.ParseKey[K]("", line.Key, step.IDs); bad == nil {
			hash = ids.Hash(key)
		}
		entry{given: given[string]{line.Key, line.Value.firstLine}, owners: owners[n]}.Encode(out.ToHash(hash))
	}
	out.Flush()
}

// FindIDs counts the Entries that are NotIDs or TwoFaced.
type FindIDs struct {
	kernel.PerPartition[block.And[Entries, degree.Nodes], block.None]
}

// Run handles one partition of nodes.
func (FindIDs) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, findIDs[uint64], findIDs[string])(step, partition)
	return nil
}

func findIDs[K ids.Key](step *kernel.Step, partition kernel.Partition) {
	var nodes hashtable.Map[K, struct{}]
	for _, class := range degree.Classes {
		for node := range block.Records[K, degree.Node[K]](partition.Blocks, class) {
			nodes.Add(node.ID)
		}
	}
	counts := kernel.Counts{}
	for e := range block.Records[string, entry](partition.Blocks, entriesKind) {
		key, bad := edgebatch.ParseKey[K]("", e.id, step.IDs)
		if bad != nil || nodes.Find(key) == hashtable.Missing {
			counts[NotIDs]++
		} else if len(e.owners) > 0 && !slices.Contains(e.owners, string(ids.Append(nil, step.IDs, key))) {
			counts[TwoFaced]++
		}
	}
	step.Report(kernel.Report{Counts: counts})
}

// Resolve emits the Given nodes that Entries stand for.
type Resolve struct {
	kernel.PerBundle[Entries, Given]
	// LabelsFirst takes an entry for an id only if it is no label.
	LabelsFirst bool
	Name        string // for messages
}

// Start returns the kernel for one bundle.
func (r Resolve) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachBlock(func(_ context.Context, _ int, packed []byte) error {
		return kernel.ByKey(step.Config, resolve[uint64], resolve[string])(step, r, packed)
	})
}

func resolve[K ids.Key](step *kernel.Step, r Resolve, packed []byte) error {
	router := block.NewRouter[K](givenKind, step.Route())
	defer router.Flush()
	for e := range block.Records[string, entry]([][]byte{packed}, entriesKind) {
		if r.LabelsFirst && len(e.owners) > 1 {
			return atLine(SharedLabel(r.Name, e.id, e.owners[0], e.owners[1]), e.line)
		}
		if r.LabelsFirst && len(e.owners) == 1 {
			e.id = e.owners[0]
		}
		if err := route(router, step.IDs, r.Name, e.id, e.line); err != nil {
			return err
		}
	}
	return nil
}

// SharedLabel is the error for a file that names a node by a label that two have.
func SharedLabel(file, label, one, other string) *fault.Error {
	return fault.New(file, "%s is the label of both %s and %s; give the id of the one that you mean",
		fault.Quote(label), fault.Quote(one), fault.Quote(other))
}
