package textfile

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// plainShape describes the rows that nearly all large files are made of: two
// unsigned integers, perhaps more fields, single delimiters and no quotes.
// readPlain takes those straight from the buffer and leaves any other to readRow.
type plainShape struct {
	separates         [256]bool
	narrowest, widest int
	flip              uint64
	// stop starts a further field that readRow must see, or is 0.
	stop byte
	// hasFailed is set once the filter has met a wrong cell.
	hasFailed bool
}

func (r *reader) plainShape() *plainShape {
	areBare := r.Lines == nil && r.Delimiter != Arrow && !r.Quoting.HasBackslashes() && r.Source+r.Target == 1
	areEdges := r.row == nil && !r.out.Undirected && !r.out.WantsAttributes() && len(r.out.Rules.Missing.Words) == 0
	mayMisleadFilter := r.cells != nil && (r.OwnHeader != nil || r.Delimiter == Blanks && r.SureOfComments) // by escapes or remarks
	if r.out.Integers() == nil || !areBare || !areEdges || mayMisleadFilter {
		return nil
	}
	shape := &plainShape{narrowest: r.Narrowest, widest: r.Widest}
	shape.separates[r.Delimiter] = true
	shape.separates['\t'] = r.Delimiter == '\t' || r.Delimiter == Blanks
	if r.Ones > 0 {
		shape.stop = '0'
	}
	if shape.widest == 0 {
		shape.widest = 1 << 30
	}
	shape.flip, _ = r.out.Rules.IDs.Key(ids.Integer{})
	return shape
}

// readPlain reads plain rows that start before offset end, and reports whether it read any.
func (r *reader) readPlain(shape *plainShape, end int64) bool {
	const margin = 64 // two numbers can be read without looking where the buffer ends
	text := r.rows.Unread
	limit := int(min(int64(len(text)-margin), end-r.rows.Offset))
	firsts, seconds := r.out.Integers().Room()
	if r.Source == 1 {
		firsts, seconds = seconds, firsts
	}
	seconds = seconds[:len(firsts)] // spares the loop a bounds check
	at, row := 0, 0
	for ; at < limit && row < len(firsts); row++ {
		// Short ids are read in line, since each must be measured before the next can be loaded.
		first, size := leadingDigits(binary.LittleEndian.Uint64(text[at:]))
		if size == 8 || text[at] == '0' {
			first, size = leadingInteger(text[at:])
		}
		next := at + size
		if size == 0 || !shape.separates[text[next]] {
			break
		}
		second, size := leadingDigits(binary.LittleEndian.Uint64(text[next+1:]))
		if size == 8 || text[next+1] == '0' {
			second, size = leadingInteger(text[next+1:])
		}
		next += 1 + size
		if size == 0 {
			break
		}
		if text[next] != '\n' || shape.narrowest > 2 {
			if next = shape.lineFeed(text, next); next < 0 {
				break
			}
		}
		firsts[row], seconds[row], at = first^shape.flip, second^shape.flip, next+1
	}
	kept := row
	if r.cells != nil && row > 0 {
		var isRead bool
		if kept, isRead = r.keepPlain(text[:at], firsts[:row], seconds[:row]); !isRead {
			shape.hasFailed = true
			return false
		}
	}
	r.out.Integers().Filled(kept)
	r.out.CountFiltered(row - kept)
	r.rows.Consume(at, row)
	return row > 0
}

// lineFeed returns the end of a row whose ids end at position at, or -1 if the rest is not plain.
func (s *plainShape) lineFeed(text []byte, at int) int {
	if b := text[at]; !s.separates[b] && b != '\r' && b != '\n' {
		return -1
	}
	for fields := 2; at+1 < len(text); at++ {
		switch b := text[at]; {
		case b == '\n':
			if fields < s.narrowest || fields > s.widest {
				return -1
			}
			return at
		case s.separates[b]:
			if text[at+1] < '+' || text[at+1] > 'z' || text[at+1] == s.stop { // a blank, a quote or a remark
				return -1
			}
			fields++
		case b == '"' || b == '\r' && text[at+1] != '\n':
			return -1
		}
	}
	return -1
}

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// leadingInteger reads a canonical decimal of up to 18 digits, eight at a time.
// Its size is 0 if text, of at least 24 bytes, starts with anything else.
func leadingInteger(text []byte) (value uint64, size int) {
	words := (*[24]byte)(text)
	value, size = leadingDigits(binary.LittleEndian.Uint64(words[:]))
	for at := 8; size == at && at < len(words); at += 8 {
		more, digits := leadingDigits(binary.LittleEndian.Uint64(words[at:]))
		value, size = value*powersOfTen[digits]+more, size+digits
	}
	if size > 18 || words[0] == '0' && size > 1 {
		return 0, 0
	}
	return value, size
}

// leadingDigits reads the digits at the start of a word. Each multiplication joins neighbouring groups of them.
func leadingDigits(word uint64) (value uint64, digits int) {
	word ^= 0x3030303030303030
	digits = bits.TrailingZeros64((word|(word+0x7676767676767676))&0x8080808080808080) >> 3
	word = (word << (64 - 8*uint(digits))) * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32, digits
}

// keepPlain tests the plain rows that text holds, and moves the ids of those that pass to the front.
// It reports false if a cell is wrong, for readRow to say where.
func (r *reader) keepPlain(text []byte, firsts, seconds []uint64) (kept int, ok bool) {
	rest, columns, last := ids.View(text), r.out.Filter.Columns, 0
	for _, column := range columns {
		last = max(last, column.Position)
	}
	for range firsts {
		end := strings.IndexByte(rest, '\n')
		line, fields := strings.TrimSuffix(rest[:end], "\r"), r.rows.Fields[:0]
		for len(fields) <= last {
			size := r.rows.fieldEnd(line)
			fields, line = append(fields, line[:size]), line[min(size+1, len(line)):]
		}
		r.rows.Fields, rest = fields, rest[end+1:]
		for i := range columns {
			field := trim(fields[columns[i].Position])
			r.cells.Add(i, format.Cell{Text: field, Null: field == ""})
		}
	}
	truths, bad := r.cells.Test(len(firsts))
	return format.Keep(truths, firsts, seconds, firsts, seconds), bad == nil
}
