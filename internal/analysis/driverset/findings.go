package driverset

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// MostNamed is how many missing nodes are named. All are counted.
const MostNamed = 1000

// unmet is the record of Unmet blocks: a node that is missing from the set, or a stranger to the graph.
type unmet[K ids.Key] struct {
	given[K]
	isStranger bool
}

func (u unmet[K]) Encode(to *block.Encoder[K]) {
	u.given.Encode(to)
	to.Flag(u.isStranger)
}

func (u unmet[K]) Decode(from *block.Decoder[K]) unmet[K] {
	return unmet[K]{u.given.Decode(from), from.Flag()}
}

type findings[K ids.Key] struct {
	missing []K
	// stranger is the first given node that is not in the graph.
	stranger *given[K]
}

func (f *findings[K]) addStranger(node given[K]) {
	if first := f.stranger; first == nil || node.line < first.line || node.line == first.line && node.id < first.id {
		f.stranger = &node
	}
}

func (f *findings[K]) keepSmallest() {
	slices.Sort(f.missing)
	f.missing = f.missing[:min(len(f.missing), MostNamed)]
}

func (f *findings[K]) emit(step *kernel.Step, partition int, total kernel.Counter) {
	step.Count(total, int64(len(f.missing)))
	f.keepSmallest()
	router := block.NewRouter[K](unmetKind, step.RouteHere(partition))
	for _, id := range f.missing {
		unmet[K]{given: given[K]{id: id}}.Encode(router.In(0))
	}
	if f.stranger != nil {
		unmet[K]{*f.stranger, true}.Encode(router.In(0))
	}
	router.Flush()
}

// EmitUnmatched emits the nodes that a set lacks in the Liu model as Unmet.
func EmitUnmatched[K ids.Key](step *kernel.Step, missing []K) {
	(&findings[K]{missing: missing}).emit(step, 0, missingUnmatched)
}

// Verdict is what a check says of a set.
type Verdict struct {
	Drivers int64
	// Missing has the smallest of the nodes that the set lacks.
	Missing                                           []string
	MissingCount, MissingDivergent, MissingComponents int64
}

// Judge takes the counts of a check and its Unmet blocks. It fails if the set,
// which messages call name, has a node that the graph lacks.
func Judge(config kernel.Config, counts kernel.Counts, blocks [][]byte, name string) (Verdict, error) {
	named, err := kernel.ByKey(config, missing[uint64], missing[string])(config.IDs, blocks, name)
	divergent, components := counts[missingDivergent], counts[missingComponents]
	return Verdict{counts[givenNodes], named, divergent + components + counts[missingUnmatched], divergent, components}, err
}

func missing[K ids.Key](t ids.Type, blocks [][]byte, name string) ([]string, error) {
	var found findings[K]
	for node := range block.Records[K, unmet[K]](blocks, unmetKind) {
		if node.isStranger {
			found.addStranger(node.given)
		} else {
			found.missing = append(found.missing, node.id)
		}
	}
	if found.stranger != nil {
		return nil, notInGraph(name, string(ids.Append(nil, t, found.stranger.id)), found.stranger.line)
	}
	found.keepSmallest()
	named := make([]string, len(found.missing))
	for i, id := range found.missing {
		named[i] = string(ids.Append(nil, t, id))
	}
	return named, nil
}

// Members returns the ids in Given blocks.
func Members(config kernel.Config, blocks [][]byte) map[string]bool {
	return kernel.ByKey(config, members[uint64], members[string])(config.IDs, blocks)
}

func members[K ids.Key](t ids.Type, blocks [][]byte) map[string]bool {
	set := map[string]bool{}
	for id := range GivenIn[K](blocks) {
		set[string(ids.Append(nil, t, id))] = true
	}
	return set
}

// GivenIn yields the nodes in Given blocks. One may come again.
func GivenIn[K ids.Key](blocks [][]byte) iter.Seq[K] {
	return func(yield func(K) bool) {
		for node := range block.Records[K, given[K]](blocks, givenKind) {
			if !yield(node.id) {
				return
			}
		}
	}
}

// List names the first few of total nodes for a message.
func List(nodes []string, total int64) string {
	const most = 10
	var quoted []string
	for _, node := range nodes[:min(len(nodes), most)] {
		if _, isInteger := ids.Parse(node); !isInteger {
			node = fault.Quote(node)
		}
		quoted = append(quoted, node)
	}
	if more := total - int64(len(quoted)); more > 0 {
		return fmt.Sprintf("%s and %s more", strings.Join(quoted, ", "), humanize.Comma(more))
	}
	return strings.Join(quoted, ", ")
}
