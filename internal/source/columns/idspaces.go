package columns

import (
	"regexp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// An id means one node only within its id space: user 1 is not merchant 1.

// refuseIDSpaces refuses ends in which one id may stand for nodes of two kinds.
func (j *judge) refuseIDSpaces(found verdict) error {
	p, wasGiven := found.pair, j.wanted.Source != "" && j.wanted.Target != ""
	if kinds, isThere := j.kindColumns(p); isThere {
		return fault.New(j.File, "an id in %s may stand for nodes of different %s; "+
			"%s makes one id of both, and --bipartite=false says that an id alone is a node",
			j.both(p), j.both(kinds), j.composedFlags(p, kinds))
	}
	if j.areTwoKinds(p, !wasGiven) {
		return fault.New(j.File, "%s are named like two kinds of node, each with ids of its own; "+
			"--bipartite keeps those apart, and --bipartite=false says that one id is one node", j.both(p))
	}
	return nil
}

var kindWords = setOf("type kind class label table entity namespace")

// kindColumns finds a pair such as src_type and dst_type, within whose values the ids of the ends may be counted.
func (j *judge) kindColumns(p pair) (_ pair, isThere bool) {
	all := j.named
	at := slices.IndexFunc(all, func(n namedPair) bool { return n.sameColumns(p) })
	for _, kinds := range all {
		if at < 0 || kinds.loose || kinds.meets(p) || kinds.words != all[at].words || !hasAny(kinds.rest, kindWords) {
			continue
		}
		if all[at].pair != p {
			kinds.pair = kinds.reversed()
		}
		// Further down, two counters may yet meet.
		mayMeet := !j.Whole && slices.Equal(all[at].rest, []string{"id"}) && len(kinds.rest) == 1 && kinds.rest[0] != "label" &&
			j.areOf(p, integers) && (j.column(kinds.pair[0]).distinct()+j.column(kinds.pair[1]).distinct() > 2 || j.shared(kinds.pair) == 0)
		if mayMeet || !j.describes(kinds.pair, p) {
			return kinds.pair, true
		}
	}
	return pair{}, false
}

var (
	neo4jSpace = regexp.MustCompile(`:(?:START|END)_ID\((.+)\)$`)
	// people are one kind of node, by whatever word.
	people = setOf("user person customer member author actor employee staff student patient player director voter reviewer account client")
	things = setOf(`movie film item product song track artist album book paper article post question page tag topic group board company firm
		merchant store shop business order course club event project team city country school hospital venue gene disease drug pathway
		repo category`)
	// roleWords name a part that a node plays for another of its kind.
	roleWords = setOf(`friend manager boss supervisor mentor parent child follower followed followee following neighbor neighbour
		partner peer contact other related linked similar reply referrer referred ref reference cited coauthor next prev previous
		father mother spouse reports`)
)

// areTwoKinds reports ends that are named for different things, and whose ids may meet.
// If wary, any two different names of ids are enough.
func (j *judge) areTwoKinds(p pair, wary bool) bool {
	sourceSpace, targetSpace := neo4jSpace.FindStringSubmatch(j.Names[p[0]]), neo4jSpace.FindStringSubmatch(j.Names[p[1]])
	if sourceSpace != nil && targetSpace != nil {
		return sourceSpace[1] != targetSpace[1] && (!j.Whole || j.shared(p) > 0)
	}
	source, target := words(j.Names[p[0]]), words(j.Names[p[1]])
	sourceThing, targetThing := thingOf(source), thingOf(target)
	areNamedApart := sourceThing != "" && targetThing != "" && sourceThing != targetThing
	if wary && (sourceThing == "" || targetThing == "") && len(source) > 1 && len(target) > 1 && source[0] != target[0] {
		isPaired := slices.ContainsFunc(j.named, func(n namedPair) bool { return n.sameColumns(p) })
		areIDs := source[len(source)-1] == "id" && target[len(target)-1] == "id"
		areNamedApart = !isPaired && areIDs && !hasAny(slices.Concat(source, target), roleWords)
	}
	return areNamedApart && j.areOf(p, integers) && (!j.Whole || j.shared(p) > 0)
}

// thingOf returns the last word of a name that is a kind of node, or "".
func thingOf(name []string) string {
	for _, word := range slices.Backward(name) {
		if word = strings.TrimSuffix(word, "id"); people[word] {
			return "person"
		} else if things[word] {
			return word
		}
	}
	return ""
}
