// Package window finds the days that a filter asks for, and that an input partitioned by day does not have.
package window

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
)

const needs = "--require-days needs a --where with a first day on a partition key of days, " +
	"such as day >= current_date - 30 or make_date(year, month, day) >= current_date - 30"

// MissingDays returns in order the days of the filter's window, at midnight UTC, for which some input
// that is partitioned by day has no file that the filter keeps. The listing must have been pruned.
func MissingDays(where *filter.Filter, listed listing.Listing) (missing []time.Time, _ error) {
	refusal := errors.New(needs + ", but no such key of the input is in the filter")
	hasWindow := false
	for _, axis := range where.Axes() {
		for _, in := range inputsOf(listed, axis) {
			if !in.isByDay() {
				continue
			}
			days, err := axis.Days(in.hours)
			if errors.Is(err, filter.ErrNoStart) {
				refusal = fmt.Errorf("%s, but the filter has no first day for %s", needs, axis)
				continue
			} else if err != nil {
				return nil, fmt.Errorf("--require-days: %w", err)
			}
			hasWindow = true
			missing = append(missing, slices.DeleteFunc(days, func(day time.Time) bool { return in.kept[day.Unix()] })...)
		}
	}
	if !hasWindow {
		return nil, refusal
	}
	slices.SortFunc(missing, time.Time.Compare)
	return slices.Compact(missing), nil
}

// Require is --require-days: it fails if there are [MissingDays].
func Require(where *filter.Filter, listed listing.Listing) error {
	if where == nil {
		return fault.Misuse(needs)
	}
	missing, err := MissingDays(where, listed)
	if len(missing) == 0 {
		return err
	}
	const mostNamed = 10
	named := fault.Abridge(len(missing), mostNamed, func(i int) string { return missing[i].Format(time.DateOnly) })
	lack := fault.Incomplete
	if len(listed.Files) == 0 {
		lack = fault.NoData
	}
	return fault.New("", "--require-days: there is no partition for %s", strings.Join(named, ", ")).For(lack)
}
