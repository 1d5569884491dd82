package jsongraph

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// idKeys name a node, in order of preference.
var idKeys = []string{"id", "@id", "key", "_id", "name", "label"}

// reference is how an edge refers to a node.
type reference struct {
	id       string
	isNumber bool
	// isPosition means that id is surely the node's position in its list, from 0.
	isPosition bool
}

// referenceOf also takes the whole node that d3 puts in place of a reference.
func referenceOf(end gjson.Result) (reference, error) {
	if end.IsObject() {
		if inner := firstMember(end, "id", "@id", "key", "_id", "index", "name", "label"); inner.Exists() {
			end = inner
		}
	}
	id, err := spell(end)
	return reference{id: id, isNumber: end.Type == gjson.Number}, err
}

type node struct {
	line  int64
	label string
	// values has one for each of roster.keys, which is empty if the node has none.
	values []string
	// isText tells how the first of those is written.
	isText bool
}

// roster is the nodes of a document, and finds out what its edges call them.
type roster struct {
	nodes []node
	// keys are those of the first node that edges might go by; the first usual of them are among idKeys.
	keys  []string
	usual int
	// ends has the first line of each reference.
	ends map[string]int64
	// hasText is set if a reference is not a number, and positions counts the nodes that adjacency lists are for.
	hasText   bool
	positions int

	// names are the ids that nodes get. byPosition means that references are indices into them.
	names      []string
	byPosition bool
	// idKey is where the names were taken from, if anywhere.
	idKey string
}

// ownKey stands for the node itself if it is a bare id, or for its key if the list is an object.
const ownKey = ""

func (r *roster) chooseKeys(key string, first gjson.Result) {
	if key != "" || !first.IsObject() {
		r.keys = []string{ownKey}
	}
	for _, usual := range idKeys {
		if member(first, usual).Exists() {
			r.keys = append(r.keys, usual)
		}
	}
	r.usual = len(r.keys)
	const mostKeys = 8
	for key, value := range children(first) {
		mayBeID := first.IsObject() && !value.IsObject() && !value.IsBool() && key != ownKey
		if mayBeID && len(r.keys) < mostKeys && !slices.Contains(r.keys, strings.ToLower(key)) {
			r.keys = append(r.keys, strings.Clone(key))
		}
	}
}

func (r *roster) addNode(line int64, key string, value gjson.Result) error {
	if len(r.nodes) == 0 {
		r.chooseKeys(key, value)
	}
	n := node{line: line, label: strings.Clone(labelOf(value)), values: make([]string, len(r.keys))}
	for i, name := range r.keys {
		found := member(value, name)
		if name == ownKey && key != "" {
			found = gjson.Result{Type: gjson.String, Str: key}
		} else if name == ownKey {
			found = value
			if value.IsArray() && value.Get("#").Int() == 2 && value.Get("1").IsObject() { // networkx's G.nodes(data=True)
				found = value.Get("0")
			}
		}
		id, err := spell(found)
		if i == 0 && r.usual > 0 {
			n.isText = found.Type == gjson.String
			if err != nil {
				return err
			}
		}
		n.values[i] = strings.Clone(id)
	}
	r.nodes = append(r.nodes, n)
	return nil
}

// labelOf also looks where graphology and CX2 keep attributes.
func labelOf(value gjson.Result) string {
	for _, holder := range []gjson.Result{value, firstMember(value, "attributes", "v")} {
		if label := firstMember(holder, "label", "name", "n"); holder.IsObject() && label.Type == gjson.String {
			return label.Str
		}
	}
	return ""
}

func (r *roster) addEnds(l link) error {
	for _, end := range [...]reference{l.source, l.target} {
		if end.isPosition {
			position, _ := strconv.Atoi(end.id)
			r.positions = max(r.positions, position+1)
		} else if end.id != "" {
			r.hasText = r.hasText || !end.isNumber
			if r.ends[end.id] == 0 {
				r.ends[strings.Clone(end.id)] = l.line
			}
		}
	}
	return nil
}

// fit is how well the values under one key serve as ids.
type fit struct {
	// matched counts the references that are among them.
	matched int
	// distinct means that every node has a value of its own.
	distinct bool
}

func (r *roster) fitOf(key int) (f fit) {
	seen := make(map[string]bool, len(r.nodes))
	for _, n := range r.nodes {
		if id := n.values[key]; id != "" && !seen[id] {
			seen[id] = true
			if r.ends[id] > 0 {
				f.matched++
			}
		}
	}
	f.distinct = len(seen) == len(r.nodes)
	return f
}

func (r *roster) endsArePositions() bool {
	for end := range r.ends {
		if position, err := strconv.Atoi(end); err != nil || position < 0 || position >= len(r.nodes) {
			return false
		}
	}
	return !r.hasText
}

// resolve prefers a usual key that accounts for every reference, then positions, then any other key that does.
func (r *roster) resolve(out *format.Sink) error {
	if r.positions > len(r.nodes) {
		return out.Refuse(0, "the document has adjacency lists for %d nodes, and only %d nodes", r.positions, len(r.nodes))
	}
	if len(r.nodes) == 0 {
		return nil
	}
	fits := make([]fit, len(r.keys))
	for key := range fits {
		fits[key] = r.fitOf(key)
	}
	accounts := func(f fit) bool { return f.matched == len(r.ends) && f.distinct }
	key := slices.IndexFunc(fits, accounts)
	switch hasID := r.usual > 0 && r.keys[0] != "name" && r.keys[0] != "label"; {
	case r.usual > 0 && fits[0].matched == len(r.ends) && (hasID || r.hasText),
		hasID && out.Glancing() && key < 0 && !r.endsArePositions():
		key = 0
	case key >= 0 && key < r.usual:
	case r.endsArePositions():
		r.byPosition = true
		key = slices.IndexFunc(fits[:r.usual], func(f fit) bool { return f.distinct })
		if hasID && fits[0].matched > 0 && !out.Glancing() {
			return out.Refuse(0, "only some ends of edges are ids of nodes, and all could be positions in the list of nodes, "+
				"as old networkx and d3 have them; if they are ids, add the missing nodes, "+
				"and if they are positions, put the nodes' ids in their place")
		}
	case key >= 0:
	default:
		key = slices.IndexFunc(fits[:r.usual], func(f fit) bool { return f.matched > 0 })
		if key < 0 || !out.Glancing() { // a head may end before the node
			end, line := r.firstStray(key)
			return out.Refuse(line, "an edge refers to %s, which is neither the id, the name nor the position from 0 of a node; "+
				"add it to the nodes, or remove the edge", fault.Quote(end))
		}
	}
	return r.name(out, key)
}

// firstStray finds the first reference that is no value of a key, or of any if that is -1.
func (r *roster) firstStray(key int) (end string, line int64) {
	known := map[string]bool{}
	for position, n := range r.nodes {
		if key >= 0 {
			known[n.values[key]] = true
		} else if !r.hasText {
			known[strconv.Itoa(position)] = true
		}
	}
	for id, at := range r.ends {
		if !known[id] && (line == 0 || cmp.Or(cmp.Compare(at, line), cmp.Compare(id, end)) < 0) {
			end, line = id, at
		}
	}
	return end, line
}

// name gives each node the value of a key, or its position if key is -1.
func (r *roster) name(out *format.Sink, key int) error {
	if key >= 0 {
		r.idKey = r.keys[key]
	}
	isText := map[string]bool{}
	for position, n := range r.nodes {
		id := strconv.Itoa(position)
		if key >= 0 {
			id = n.values[key]
		}
		if was, seen := isText[id]; key == 0 && seen && was != n.isText {
			return out.Refuse(n.line, "one node has the number %s for its id and another has that as text, "+
				"which switchboard cannot keep apart; rename one", id)
		}
		isText[id], r.names = n.isText, append(r.names, id)
	}
	return nil
}

func (r *roster) id(end reference) string {
	if !end.isPosition && !r.byPosition {
		return end.id
	}
	if position, err := strconv.Atoi(end.id); err == nil && position >= 0 && position < len(r.names) {
		return r.names[position]
	}
	return ""
}

func (r *roster) declare(out *format.Sink) error {
	for i, n := range r.nodes {
		if err := out.Node(n.line, r.names[i], n.label); err != nil {
			return err
		}
	}
	return nil
}
