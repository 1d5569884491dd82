package filter

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// span is an interval. Months differ in length, and in UTC days do not.
type span struct{ months, micros int64 }

const (
	second = int64(time.Second / time.Microsecond)
	day    = scalar.SecondsADay * second
	// longestYears is more than lies between any two dates.
	longestYears = 10_000
)

var (
	units = map[string]span{
		"year": {months: 12}, "quarter": {months: 3}, "month": {months: 1}, "week": {micros: 7 * day}, "day": {micros: day},
		"hour": {micros: 3600 * second}, "minute": {micros: 60 * second}, "second": {micros: second},
		"millisecond": {micros: 1000}, "microsecond": {micros: 1},
	}
	intervalPart = regexp.MustCompile(`\s*(-?\d+)\s*([a-z]+)\s*`)
)

// parseSpan reads such text as "1 month 2 days".
func parseSpan(text string) (total span, ok bool) {
	years := 0.0
	for _, part := range intervalPart.FindAllStringSubmatch(text, -1) {
		count, _ := strconv.ParseInt(part[1], 10, 64) // one that is too large is the largest
		unit := units[strings.TrimSuffix(part[2], "s")]
		if unit == (span{}) {
			return total, false
		}
		total = span{total.months + count*unit.months, total.micros + count*unit.micros}
		years += math.Abs(float64(count)) * (float64(unit.months)/12 + float64(unit.micros)/float64(365*day))
	}
	return total, text != "" && intervalPart.ReplaceAllString(text, "") == "" && years <= longestYears
}

// shift adds days or an interval to a time. An interval makes a timestamp of a date.
func (b *builder) shift(from scalar.Value, by *shift) scalar.Value {
	kind, text := from.Kind, ""
	if by.Interval != nil {
		kind, text = max(kind, scalar.Timestamp), strings.TrimSpace(unquote(by.Interval.Amount)+" "+by.Interval.Unit)
	} else if days := b.term(by.Days); days.Value.Kind != scalar.Exact {
		return b.refuse(by.Pos.Offset, noArithmetic).Value
	} else if kind != scalar.Date {
		return b.refuse(days.At, "a timestamp needs a unit, as in INTERVAL %s DAY", days.Value).Value
	} else {
		text = days.Value.String() + " days"
	}
	length, isSpan := parseSpan(strings.ToLower(text))
	if !isSpan {
		return b.refuse(by.Pos.Offset, "%s is not a whole number of any unit from microseconds to years, within %d years",
			fault.Quote(text), longestYears).Value
	}
	if by.Sign == "-" {
		length = span{-length.months, -length.micros}
	}
	t := from.Time()
	// A month later than 31 January is the end of February.
	first := t.AddDate(0, int(length.months), 1-t.Day())
	t = first.AddDate(0, 0, min(t.Day(), first.AddDate(0, 1, -1).Day())-1)
	return b.inRange(by.Pos.Offset, scalar.FromTime(time.UnixMicro(t.UnixMicro()+length.micros), kind))
}

func (b *builder) inRange(at int, moment scalar.Value) scalar.Value {
	if year := moment.Time().Year(); year < 1 || year > 9999 {
		return b.refuse(at, "the time lies outside the years 1 to 9999").Value
	}
	return moment
}
