package columns

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// judge looks at one table. It reads a column only when it needs it.
type judge struct {
	Table
	wanted   Wanted
	profiles map[int]*profile
	// named are all the pairs that names propose.
	named []namedPair
}

func (j *judge) holds(column int) string {
	if j.Holds == nil {
		return ""
	}
	return j.Holds(column)
}

func (j *judge) isInteger(column int) bool { return j.IsInteger != nil && j.IsInteger(column) }

func (j *judge) column(position int) *profile {
	if j.profiles[position] == nil {
		switch name, holds := j.Names[position], j.holds(position); holds {
		case "":
			j.profiles[position] = newProfile(name, j.Values(position))
		case Lists:
			j.profiles[position] = &profile{name: name, kind: lists, tier: tierOf(words(name))}
		default:
			j.profiles[position] = &profile{name: name, kind: typed, holds: holds}
		}
	}
	return j.profiles[position]
}

// conventional returns the columns that have a name, and a type that ids may have.
func (j *judge) conventional() (columns []int) {
	for i, name := range j.Names {
		if name != "" && !strings.HasPrefix(name, "__index_level_") && cmp.Or(j.holds(i), Lists) == Lists {
			columns = append(columns, i)
		}
	}
	return columns
}

// verdict is a pair with its reason.
type verdict struct {
	pair
	why     string
	guessed bool
	// obvious spares the user a note.
	obvious bool
}

func (j *judge) choose() (Choice, error) {
	if j.wanted.Lookup {
		return j.chooseLookup()
	} else if j.wanted.NodeList {
		return j.chooseNodes()
	}
	if !j.Headerless {
		j.named = namedPairs(j.Names)
	}
	sources, errSource := j.resolveEnd(j.wanted.Source, "--source")
	targets, errTarget := j.resolveEnd(j.wanted.Target, "--target")
	if err := cmp.Or(errSource, errTarget); err != nil {
		return Choice{}, err
	}
	found, err := j.decide(sources, targets)
	if err != nil {
		return Choice{}, err
	}
	choice := Choice{Source: found.pair[0], Target: found.pair[1], Label: -1, Headerless: j.Headerless}
	choice.Why, choice.Guessed = found.why, found.guessed
	for side, given := range [][]int{sources, targets} {
		if given == nil {
			given = found.pair[side : side+1]
		}
		var names []string
		for _, position := range given {
			j.add(&choice.Layout, Role(side), position)
			names = append(names, j.Names[position])
		}
		choice.Names[side] = strings.Join(names, ",")
	}
	if !found.obvious {
		choice.Notices = []string{fmt.Sprintf("using columns %s as source and %s as target: %s; --source and --target choose others",
			fault.Quote(choice.Names[0]), fault.Quote(choice.Names[1]), found.why)}
	}
	return choice, j.completeLayout(&choice, found)
}

// completeLayout adds all that is not an end.
func (j *judge) completeLayout(choice *Choice, found verdict) (err error) {
	layout := &choice.Layout
	layout.Bipartite = j.wanted.IsBipartite()
	if listed := slices.DeleteFunc(slices.Clone(layout.Columns), func(c Column) bool { return !c.IsList }); len(listed) > 1 {
		return fault.New(j.File, "columns %s both hold lists, whose items may go together one by one or each with each; "+
			"unnest one of them first", j.both(pair{listed[0].Position, listed[1].Position}))
	}
	if !layout.Composes() && j.wanted.Bipartite == nil {
		if err := j.refuseIDSpaces(found); err != nil {
			return err
		}
	}
	if choice.Weight, err = j.addNumbers(layout, Weight, j.wanted.Weight, "--drop-zeros"); err != nil {
		return err
	}
	if _, err := j.addNumbers(layout, Count, j.wanted.Count, "--count"); err != nil {
		return err
	}
	if j.wanted.Weight == "" && j.wanted.Count == "" {
		if err := j.refuseEmptyCells(choice, found.pair); err != nil {
			return err
		}
	}
	return j.addDirection(choice)
}

func (j *judge) decide(sources, targets []int) (verdict, error) {
	switch {
	case sources != nil && slices.Equal(sources, targets) && j.wanted.Source != j.wanted.Target: // as 1 and 2 are among the names 0 and 1
		return verdict{}, fault.New(j.File, "--source %s and --target %s are both the column %s (columns: %s)",
			fault.Quote(j.wanted.Source), fault.Quote(j.wanted.Target), fault.Quote(j.Names[sources[0]]), fault.List(j.Names))
	case sources != nil && targets != nil:
		return verdict{pair: pair{sources[0], targets[0]}, why: "they were given", obvious: true}, nil
	case len(sources)+len(targets) > 1:
		return verdict{}, fault.New(j.File, "an end of several columns needs both --source and --target")
	case sources != nil:
		return j.complete(0, sources[0])
	case targets != nil:
		return j.complete(1, targets[0])
	}
	if err := j.refuseOtherLayouts(); err != nil {
		return verdict{}, err
	}
	found, isNamed, err := j.byNames()
	if !isNamed {
		found, err = j.byPosition()
	}
	if err != nil {
		return found, err
	}
	return found, j.refuseValues(found.pair)
}

// complete finds the partner of the one column that was given.
func (j *judge) complete(side, given int) (verdict, error) {
	with := func(partner int) (p pair) {
		p[side], p[1-side] = given, partner
		return p
	}
	var options []pair
	for _, named := range j.proposals() {
		if named.has(given) {
			options = append(options, with(named.pair[0]+named.pair[1]-given))
		}
	}
	if len(options) == 1 {
		return verdict{pair: options[0], why: "one was given, and the other has the opposite name", obvious: true}, nil
	}
	partners := slices.DeleteFunc(j.usable(), func(position int) bool { return position == given })
	if len(options) == 0 && len(partners) > 0 {
		first := with(partners[0])
		for _, partner := range partners {
			if other := with(partner); other == first || j.couldAsWell(other, first) {
				options = append(options, other)
			}
		}
	}
	if len(options) != 1 {
		return verdict{}, j.refuse("no one column goes with the one given", options...)
	}
	return verdict{pair: options[0], why: "one was given, and no other could as well go with it", guessed: true}, nil
}
