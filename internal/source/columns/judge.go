package columns

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// judge weighs one table. It reads a column only when it needs it.
type judge struct {
	Table
	profiles map[int]*profile
	weighed  map[pair]evidence
}

func newJudge(table Table) *judge {
	return &judge{Table: table, profiles: map[int]*profile{}, weighed: map[pair]evidence{}}
}

func (j *judge) holds(column int) string {
	if j.Holds == nil {
		return ""
	}
	return j.Holds(column)
}

func (j *judge) column(position int) *profile {
	if j.profiles[position] == nil {
		if holds := j.holds(position); holds != "" {
			j.profiles[position] = &profile{name: j.Names[position], kind: typed, holds: holds}
		} else {
			j.profiles[position] = newProfile(j.Names[position], j.Values(position))
		}
	}
	return j.profiles[position]
}

func (j *judge) ends(p pair) (source, target *profile) { return j.column(p[0]), j.column(p[1]) }

func (j *judge) evidence(p pair) evidence {
	found, known := j.weighed[p]
	if !known {
		found = weigh(j.column(p[0]), j.column(p[1]), j.Whole)
		j.weighed[p] = found
	}
	return found
}

// variety is the number of values in the poorer column of a pair.
func (j *judge) variety(p pair) int { return min(j.column(p[0]).distinct(), j.column(p[1]).distinct()) }

// sameGraph reports two pairs that differ only in what they call the nodes.
func (j *judge) sameGraph(a, b pair) bool {
	return oneToOne(j.column(a[0]), j.column(b[0]), j.column(a[1]), j.column(b[1]))
}

// either reports whether a test holds for one of a pair's columns.
func (j *judge) either(p pair, test func(*profile) bool) bool {
	return test(j.column(p[0])) || test(j.column(p[1]))
}

// each reports whether it holds for both.
func (j *judge) each(p pair, test func(*profile) bool) bool {
	return test(j.column(p[0])) && test(j.column(p[1]))
}

func (j *judge) kinship(p pair) kinship { return j.evidence(p).kinship }
func (j *judge) sameKind(p pair) bool   { return j.column(p[0]).kind == j.column(p[1]).kind }

func (j *judge) isBarred(p pair) bool {
	return j.either(p, func(column *profile) bool { return column.bar() != "" })
}

// conventional returns the columns that the convention may take.
func (j *judge) conventional() (columns []int) {
	for i, name := range j.Names {
		if name != "" && !strings.HasPrefix(name, "__index_level_") && j.holds(i) == "" {
			columns = append(columns, i)
		}
	}
	return columns
}

// verdict is a pair with its reason, and perhaps a rival that casts doubt on it.
type verdict struct {
	pair
	why     string
	guessed bool
	doubt   string
	rival   *pair
}

func (v verdict) doubting(rival *pair, format string, args ...any) verdict {
	v.doubt, v.rival = fmt.Sprintf(format, args...), rival
	return v
}

func (j *judge) choose(wanted Wanted) (Choice, error) {
	if wanted.NodeList {
		return j.chooseNodes()
	}
	source, errSource := resolve(j.File, j.Names, wanted.Source, "--source")
	target, errTarget := resolve(j.File, j.Names, wanted.Target, "--target")
	if err := cmp.Or(errSource, errTarget); err != nil {
		return Choice{}, err
	}
	if source >= 0 && source == target && wanted.Source != wanted.Target { // as 1 and 2 are among the names 0 and 1
		return Choice{}, fault.New(j.File, "--source %s and --target %s are both the column %s (columns: %s)",
			fault.Quote(wanted.Source), fault.Quote(wanted.Target), fault.Quote(j.Names[source]), fault.List(j.Names))
	}
	given := pair{source, target}
	found, err := j.decide(given)
	if err != nil {
		return Choice{}, err
	}
	convention, isUsual := usualPair(j.Names, given)
	if !isUsual {
		convention, _ = firstPair(j.conventional(), given)
	}
	choice := Choice{
		Source: found.pair[0], Target: found.pair[1], Label: -1, Names: [2]string{j.Names[found.pair[0]], j.Names[found.pair[1]]},
		Headerless: j.Headerless, Why: found.why, Guessed: found.guessed, Plain: found.pair == convention,
	}
	using := fmt.Sprintf("using columns %s as source and %s as target", fault.Quote(choice.Names[0]), fault.Quote(choice.Names[1]))
	switch {
	case (source < 0 || target < 0) && isOurTableOfNodes(j.Names):
		choice.warn("columns", "%s, but this looks like a result's table of nodes, which has no edges; %s confirms them", using, j.flags(found.pair))
	case found.doubt != "" && found.rival != nil:
		choice.warn("columns", "%s, but %s; %s reads those instead, and %s confirms these", using, found.doubt, j.flags(*found.rival), j.flags(found.pair))
	case found.doubt != "":
		choice.warn("columns", "%s, but %s; %s confirms them", using, found.doubt, j.flags(found.pair))
	case !choice.Plain && (source < 0 || target < 0) || found.guessed && (len(j.Names) > 2 || !j.Headerless):
		choice.Notices = []string{fmt.Sprintf("%s: %s; --source and --target choose others", using, found.why)}
	}
	return choice, j.chooseWeight(&choice, wanted.Weight)
}

func (c *Choice) warn(kind, format string, args ...any) {
	c.Warnings = append(c.Warnings, fault.Doubt{Kind: kind, Cause: fmt.Sprintf(format, args...)})
}

func (j *judge) decide(given pair) (verdict, error) {
	switch {
	case given[0] >= 0 && given[1] >= 0:
		return verdict{pair: given, why: "they were given"}, nil
	case given != open:
		return j.complete(given)
	}
	if usual, isUsual := usualPair(j.Names, open); !isUsual || strings.HasSuffix(j.Names[usual[1]], "2") {
		if err := j.refuseLists(); err != nil {
			return verdict{}, err
		}
	}
	if found, decided, err := j.byNames(); decided {
		return found, err
	}
	if err := j.refuseLayout(); err != nil {
		return verdict{}, err
	}
	return j.byValues()
}

// complete finds the partner of the one column that was given.
func (j *judge) complete(given pair) (verdict, error) {
	side := slices.Index(given[:], -1)
	if usual, isThere := usualPair(j.Names, given); isThere && j.column(usual[side]).kind != moments {
		return verdict{pair: usual, why: "one was given, and the other has a usual name"}, nil
	}
	for _, named := range namedPairs(j.Names) {
		if !named.loose && named.has(given[1-side]) {
			if named.pair[side] == given[1-side] {
				named.pair = named.reversed()
			}
			return verdict{pair: named.pair, why: "one was given, and the other has the opposite name"}, nil
		}
	}
	var options []pair
	for _, column := range j.usable() {
		if option := given; !given.has(column) {
			option[side] = column
			options = append(options, option)
		}
	}
	found := slices.DeleteFunc(slices.Clone(options), func(p pair) bool {
		return j.kinship(p) < linked || j.evidence(p).mirrors || j.column(p[side]).flaw() != ""
	})
	switch {
	case len(options) == 0:
		return verdict{}, j.refuse("no other column can hold ids", nil)
	case len(found) == 1 && (found[0] == options[0] || j.column(options[0][side]).flaw() != ""):
		return verdict{pair: found[0], why: "one was given, and the other shares ids with it", guessed: true}, nil
	case len(options) > 1 && !slices.Contains(found, options[0]) && j.column(options[0][side]).flaw() != "":
		return verdict{}, j.refuse("no other column clearly goes with the one given", slices.Concat(found, options[1:]))
	}
	first := verdict{pair: options[0], why: "one was given, and the other is the first that can hold ids", guessed: true}
	if len(found) > 0 && found[0] != first.pair {
		return first.doubting(&found[0], "%s share more ids", j.both(found[0])), nil
	}
	return first, nil
}
