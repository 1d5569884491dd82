package filter

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Axis is a name or a call of make_date in a filter, along which the filter may cut a window of days.
type Axis struct {
	filter  *Filter
	operand *node
}

// Axes returns all the filter's names and calls, whatever they hold.
func (f *Filter) Axes() (axes []Axis) {
	if f == nil {
		return nil
	}
	for _, operand := range distinct(f.root.all(func(n *node) bool { return n.Op == column || n.Op == makeDate })) {
		axes = append(axes, Axis{f, operand})
	}
	return axes
}

func (a Axis) String() string { return a.operand.String() }

// Names returns the one name, or those in the call.
func (a Axis) Names() (names []string) {
	for _, mention := range a.operand.columns() {
		names = append(names, mention.name())
	}
	return names
}

// At returns the time at which some keys lie. It is NULL if they lack the axis, and isTime is false for a value that is no time.
func (a Axis) At(keys []Key) (_ scalar.Value, isTime bool) {
	filled := withValues(a.operand, keys)
	if filled.Op != makeDate {
		return timeOf(filled.Value)
	}
	folded, bad := foldDate(filled)
	return folded.Value, bad == nil
}

// Hours says which times of a day the partitions along an axis have, in seconds from midnight.
type Hours struct {
	Kind        scalar.Kind
	First, Last int64
}

// ErrNoStart is for a filter that has no lower bound on an axis.
var ErrNoStart = errors.New("the window has no first day")

// mostDays is 27 years.
const mostDays = 10_000

// Days returns in order the days on which a row may pass, if other keys and columns suit. Without a last day, that is the clock's.
func (a Axis) Days(hours Hours) (days []time.Time, _ error) {
	bound := a.recast(hours.Kind)
	mayPass := func(from, to int64) bool { return !bound.Within(rangesOfDays(from, to, hours)).PassesNone() }
	dayOf := func(t time.Time) int64 { return scalar.FromTime(t, scalar.Date).Int / scalar.SecondsADay }
	first, last := dayOf(time.Time{}), dayOf(time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC))
	// Two days, so that a condition on the month or the day does not pass for a bound.
	if mayPass(first, first+1) {
		return nil, ErrNoStart
	}
	if mayPass(last-1, last) {
		last = dayOf(a.filter.now)
	}
	var search func(from, to int64)
	search = func(from, to int64) {
		switch {
		case len(days) > mostDays || !mayPass(from, to):
		case from == to:
			days = append(days, time.Unix(from*scalar.SecondsADay, 0).UTC())
		default:
			search(from, from+(to-from)/2)
			search(from+(to-from)/2+1, to)
		}
	}
	search(first, last)
	if len(days) > mostDays {
		return nil, fmt.Errorf("the window on %s has more than %d days", a, mostDays)
	}
	return days, nil
}

// These columns stand in for the axis as a time and as 20240309, for the parts of make_date, and for all else.
const (
	asTime = iota
	asDigits
	asYear
	asMonth
	asDay
	other
)

func standIn(index int) *node { return &node{Op: column, Path: []string{strconv.Itoa(index)}} }

// recast returns the filter on those columns. A leaf that the day does not decide may have any truth.
func (a Axis) recast(kind scalar.Kind) *Bound {
	b := new(Bound)
	for i, kind := range []scalar.Kind{kind, scalar.Exact, scalar.Exact, scalar.Exact, scalar.Exact, scalar.Boolean} {
		b.Columns = append(b.Columns, Column{Name: standIn(i).name(), Type: scalar.Type{Kind: kind}})
	}
	b.Root = simplify(a.filter.root, no, func(leaf *node) (*node, outcomes) {
		for _, reading := range []int{asTime, asDigits} {
			recast := leaf.mapped(func(arg *node) *node { return a.standIn(arg, reading) })
			if leaf.Op == column || leaf.Op == makeDate || slices.Contains(recast.Args, nil) {
				break
			}
			if _, bad := compile(recast, b.Columns); bad == nil {
				return recast, anything
			}
		}
		return standIn(other), anything
	})
	return b
}

// standIn returns nil for an operand that the day does not give.
func (a Axis) standIn(operand *node, reading int) *node {
	isSame := func(n *node) bool { return strings.EqualFold(n.String(), operand.String()) }
	switch part := slices.IndexFunc(a.operand.Args, isSame); {
	case operand.Op == literal:
		return operand
	case part >= 0:
		return standIn(asYear + part)
	case isSame(a.operand):
		return standIn(reading)
	}
	return nil
}

func rangesOfDays(from, to int64, hours Hours) []Range {
	between := func(kind scalar.Kind, least, greatest int64) Range {
		return Range{NoNulls: true, Least: scalar.Value{Kind: kind, Int: least}, Greatest: scalar.Value{Kind: kind, Int: greatest}}
	}
	split := func(days int64) (year, month, day int64) {
		y, m, d := time.Unix(days*scalar.SecondsADay, 0).UTC().Date()
		return int64(y), int64(m), int64(d)
	}
	year, month, day := split(from)
	lastYear, lastMonth, lastDay := split(to)
	ranges := []Range{
		asTime:   between(hours.Kind, from*scalar.SecondsADay+hours.First, to*scalar.SecondsADay+hours.Last),
		asDigits: between(scalar.Exact, year*1e4+month*100+day, lastYear*1e4+lastMonth*100+lastDay),
		asYear:   between(scalar.Exact, year, lastYear),
		asMonth:  {}, asDay: {}, other: {},
	}
	if from == to {
		ranges[asMonth], ranges[asDay] = between(scalar.Exact, month, month), between(scalar.Exact, day, day)
	}
	return ranges
}
