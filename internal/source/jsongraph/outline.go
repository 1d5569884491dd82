package jsongraph

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// outline is where a document has its lists, and what it says of direction.
type outline struct {
	// sizes counts the items of each list.
	sizes      map[list]int64
	directions map[string]bool
}

// mostLists keeps a document from filling the memory with lists that are no graph's.
const mostLists = 1000

// outlineOf returns what it has found even if it fails.
func outlineOf(s *scanner, bare role) (outline, error) {
	o := outline{sizes: map[list]int64{}, directions: map[string]bool{}}
	w := walker{
		scanner: s,
		opened:  func(in list) { o.sizes[in] += 0 },
		item: func(in list, _ string) error {
			o.sizes[in]++
			if len(o.sizes) > mostLists {
				return s.refuse("the document has more than %d lists of nodes and edges; keep one graph to a file", mostLists)
			}
			return s.skip()
		},
		direction: func(owner string, directed bool) {
			if len(o.directions) < mostLists {
				o.directions[owner] = directed
			}
		},
	}
	err := w.walk(bare)
	return o, err
}

// has reports a list of a role in the object that owner leads to.
func (o outline) has(owner string, kind role) bool {
	for in := range o.sizes {
		if in.owner == owner && in.role == kind {
			return true
		}
	}
	return false
}

// owner finds the graph: the outermost object with edges, or failing that with nodes.
// Lists further in are attributes.
func (o outline) owner(file string) (owner string, err error) {
	rank := func(in list) int {
		const afterAllEdges = maxNesting
		if in.role == nodes {
			return afterAllEdges + strings.Count(in.owner, "/")
		}
		return strings.Count(in.owner, "/")
	}
	lists := slices.SortedFunc(maps.Keys(o.sizes), func(a, b list) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), strings.Compare(a.name(), b.name()))
	})
	if len(lists) == 0 {
		return "", fault.New(file, "this JSON document is not a graph that switchboard knows: it has no list named nodes, links, edges or elements; "+
			"if one key holds the edges, take them out with jq -c '.KEY[]' FILE > edges.jsonl; if it maps each node to its targets, %s", adjacencyAdvice("."))
	}
	var filled []string
	for _, in := range lists {
		if rank(in) == rank(lists[0]) && o.sizes[in] > 0 {
			owner, filled = in.owner, append(filled, in.name())
		}
	}
	switch len(filled) {
	case 0:
		return lists[0].owner, nil
	case 1:
		return owner, nil
	}
	return "", fault.New(file, "the JSON document has several lists that could be the graph (%s); keep one with jq, as in jq 'del(.KEY)'", fault.List(filled))
}

func (l list) name() string { return strings.TrimPrefix(l.owner+"/"+l.key, "/") }

// direction asks the graph, its settings, and then the objects around it.
func (o outline) direction(owner string) (directed, said bool) {
	for {
		for _, settings := range []string{"", "/options", "/graph", "/data", "/attributes", "/metadata", "/meta"} {
			if directed, said = o.directions[owner+settings]; said {
				return directed, true
			}
		}
		if owner == "" {
			return true, false
		}
		owner = owner[:strings.LastIndexByte(owner, '/')]
	}
}
