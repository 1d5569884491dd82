package iceberg

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/twmb/murmur3"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// span bounds a column by the value of its transform. It says nothing for a transform that we do not know.
func span(transform string, t lake.Type, d datum) filter.Range {
	var width int64
	if _, err := fmt.Sscanf(transform, "truncate[%d]", &width); err == nil && width > 0 {
		return truncatedSpan(width, t, d)
	}
	if _, err := fmt.Sscanf(transform, "bucket[%d]", &width); err == nil && width > 0 {
		return bucketSpan(width, t, d)
	}
	start := map[string]func(n int) time.Time{
		"year":  func(n int) time.Time { return time.Date(1970+n, 1, 1, 0, 0, 0, 0, time.UTC) },
		"month": func(n int) time.Time { return time.Date(1970, time.Month(1+n), 1, 0, 0, 0, 0, time.UTC) },
		"day":   func(n int) time.Time { return time.Date(1970, 1, 1+n, 0, 0, 0, 0, time.UTC) },
		"hour":  func(n int) time.Time { return time.Unix(int64(n)*60*60, 0) },
	}[transform]
	switch {
	case start == nil || !t.Kind.IsTime():
		return filter.Range{}
	case d.isNull:
		return filter.Range{OnlyNulls: true}
	case d.number <= 0: // early writers rounded times before 1970 the wrong way
		return filter.Range{}
	}
	least, end := start(int(d.number)).Unix(), start(int(d.number)+1).Unix()
	greatest := scalar.Value{Kind: t.Kind, Int: end - 1, Nanos: 1e9 - 1}
	if t.Kind == scalar.Date {
		greatest = scalar.Value{Kind: t.Kind, Int: end - scalar.SecondsADay}
	}
	return filter.Range{NoNulls: true, Least: scalar.Value{Kind: t.Kind, Int: least}, Greatest: greatest}
}

func bucketSpan(buckets int64, t lake.Type, d datum) filter.Range {
	if d.isNull {
		return filter.Range{OnlyNulls: true}
	}
	return filter.Range{NoNulls: true, Lacks: func(v scalar.Value) bool {
		var hashed []byte
		switch {
		case v.Kind != t.Kind:
			return false
		case v.Kind == scalar.Exact && !t.Packed && v.Scale == 0 && v.Wide == nil:
			hashed = binary.LittleEndian.AppendUint64(nil, uint64(v.Int))
		// Old versions of Java's Guava hashed letters beyond U+FFFF wrongly.
		case v.Kind == scalar.Text && !strings.ContainsFunc(v.Text, func(r rune) bool { return r > 0xffff }):
			hashed = []byte(v.Text)
		default:
			return false
		}
		return int64(murmur3.Sum32(hashed)&math.MaxInt32)%buckets != d.number
	}}
}

func truncatedSpan(width int64, t lake.Type, d datum) filter.Range {
	least, _ := d.as(t)
	greatest := least
	switch last := d.number + width - 1; {
	case d.isNull:
		return filter.Range{OnlyNulls: true}
	case t.Kind == scalar.Text && !t.Raw:
		if int64(utf8.RuneCountInString(d.bytes)) >= width {
			greatest.Text += "\xff" // above every letter
		}
	// The least integers wrap round when they are truncated.
	case t.Kind == scalar.Exact && !t.Packed && last >= d.number && (last <= math.MaxInt32 || d.number > math.MaxInt32):
		greatest.Int = last
	default:
		return filter.Range{}
	}
	return filter.Range{NoNulls: true, Least: least, Greatest: greatest}
}
