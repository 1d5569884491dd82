package scalar

import (
	"strings"
	"time"
)

const (
	// SecondsADay is the step between dates.
	SecondsADay = 24 * 60 * 60
	// MicroScale is that of DuckDB's usual timestamps.
	MicroScale = 6
	// NanoScale is the finest.
	NanoScale = 9
)

// Moment is a date, and perhaps a time of day and a zone, as text has them.
type Moment struct {
	// Kind says which of those the text had.
	Kind Kind
	// These are in seconds, and day is since 1970.
	day, clock, offset int64
	nanos              int32
}

// As casts as DuckDB does, to so many decimals of a second. Only Zoned heeds the zone.
func (m Moment) As(kind Kind, scale int32) Value {
	if kind == Date {
		return Value{Kind: Date, Int: m.day}
	}
	v := Value{Kind: kind, Int: m.day + m.clock, Nanos: m.nanos - m.nanos%int32(powersOfTen[NanoScale-scale])}
	if kind == Zoned {
		v.Int -= m.offset
	}
	return v
}

// FromTime cuts a time to microseconds, or to its day.
func FromTime(t time.Time, kind Kind) Value {
	day := t.Truncate(SecondsADay * time.Second).Unix()
	return Moment{day: day, clock: t.Unix() - day, nanos: int32(t.Nanosecond())}.As(kind, MicroScale)
}

// MakeDate fails for a day that is not in the calendar of the years 1 to 9999.
func MakeDate(year, month, day int64) (_ Value, exists bool) {
	if year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 {
		return Value{}, false
	}
	date := time.Date(int(year), time.Month(month), int(day), 0, 0, 0, 0, time.UTC)
	return Value{Kind: Date, Int: date.Unix()}, day <= 28 || int64(date.Day()) == day
}

// Time returns a date or timestamp in UTC.
func (v Value) Time() time.Time { return time.Unix(v.Int, int64(v.Nanos)).UTC() }

// ParseMoment reads ISO 8601 as loosely as databases write it, such as 2024-3-9 or
// 2024-03-09 14:30:00.5+01. time.Parse would need a try for each of dozens of layouts, and is slower with one.
func ParseMoment(text string) (m Moment, ok bool) {
	if len(text) < len("2024-3-9") || text[4] != '-' && text[4] != '/' {
		return m, false
	}
	s, separator := scanner{rest: text}, text[4]
	year := s.number(4, 4, 9999)
	s.expect(separator)
	month := s.number(1, 2, 12)
	s.expect(separator)
	day := s.number(1, 2, 31)
	date, exists := MakeDate(year, month, day)
	if !exists {
		return m, false
	}
	m.Kind, m.day = Date, date.Int
	if s.skip(' ') || s.skip('T') {
		m.Kind = Timestamp
		m.clock, m.nanos = s.clock()
		if s.rest != "" {
			m.Kind, m.offset = Zoned, s.zone()
		}
	}
	return m, !s.failed && s.rest == ""
}

type scanner struct {
	rest   string
	failed bool
}

func (s *scanner) skip(b byte) bool {
	found := s.rest != "" && s.rest[0] == b
	if found {
		s.rest = s.rest[1:]
	}
	return found
}

func (s *scanner) expect(b byte) { s.failed = !s.skip(b) || s.failed }

func (s *scanner) number(shortest, longest int, greatest int64) (n int64) {
	size := 0
	for ; size < min(longest, len(s.rest)) && s.rest[size]-'0' <= 9; size++ {
		n = 10*n + int64(s.rest[size]-'0')
	}
	s.rest, s.failed = s.rest[size:], s.failed || size < shortest || n > greatest
	return n
}

func (s *scanner) clock() (seconds int64, nanos int32) {
	seconds = 3600 * s.number(1, 2, 24)
	s.expect(':')
	seconds += 60 * s.number(1, 2, 59)
	if s.skip(':') {
		seconds += s.number(1, 2, 59)
		if s.skip('.') {
			before := len(s.rest)
			fraction := s.number(1, NanoScale, 1e9)
			nanos = int32(fraction * powersOfTen[NanoScale-(before-len(s.rest))])
			s.rest = strings.TrimLeft(s.rest, "0123456789")
		}
	}
	s.failed = s.failed || seconds > SecondsADay || seconds == SecondsADay && nanos > 0
	return seconds, nanos
}

func (s *scanner) zone() (offset int64) {
	s.skip(' ')
	if s.rest == "Z" || strings.EqualFold(s.rest, "UTC") || strings.EqualFold(s.rest, "GMT") {
		s.rest = ""
		return 0
	}
	sign := int64(-1)
	if !s.skip('-') {
		sign = 1
		s.expect('+')
	}
	offset = 3600 * s.number(2, 2, 23)
	if s.skip(':') || s.rest != "" {
		offset += 60 * s.number(2, 2, 59)
	}
	return sign * offset
}
