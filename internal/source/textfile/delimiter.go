package textfile

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// Hive parts fields with Ctrl-A, and ASCII has a character for it.
const ctrlA, unitSeparator = '\x01', '\x1f'

// TakeSample splits the first rows at the one delimiter that they allow, unless the options or the file name it.
func TakeSample(head textstream.Head, options Options) (Sample, error) {
	if declared := excelSeparator.FindSubmatch(head.Text); declared != nil {
		options.Delimiter, options.SkipLines = cmp.Or(options.Delimiter, declared[1][0]), max(options.SkipLines, 1)
	}
	if found := dictDelimiter(head, options); found != 0 && cmp.Or(options.Delimiter, found) == found {
		options.Delimiter, options.dicts = found, true
	}
	if options.Delimiter != 0 {
		sample := withQuoting(head, options, options.Delimiter)
		return sample, sample.checkQuoting(head)
	}
	rest := byte(Blanks)
	if options.Columns.NodeList {
		rest = WholeLine // a name may have spaces
	}
	var all []Sample
	for _, delimiter := range []byte{ctrlA, unitSeparator, '\t', ';', ',', '|', rest} {
		if delimiter == rest || bytes.IndexByte(head.Text, delimiter) >= 0 {
			all = append(all, withQuoting(head, options, delimiter))
		}
	}
	splitting := slices.DeleteFunc(slices.Clone(all), func(s Sample) bool { return s.Width < 2 })
	left := slices.DeleteFunc(slices.Clone(splitting), func(s Sample) bool {
		return slices.ContainsFunc(splitting, func(other Sample) bool { return other.Delimiter != s.Delimiter && other.contradicts(s) })
	})
	switch {
	case len(splitting) == 0: // most rows are no edges, and the reader will say so
		at := slices.IndexFunc(all, func(s Sample) bool { return s.splitsFirstRow() || s.Delimiter == rest })
		left = all[at : at+1]
	case len(left) == 0:
		left = splitting
	}
	if arrows, hasArrows := withArrows(head, options, left[0]); hasArrows {
		return arrows, nil
	}
	if len(left) > 1 {
		return Sample{}, refuseSplits(head, "what parts the fields", left, Sample.delimiterFlag)
	}
	return left[0], left[0].checkQuoting(head)
}

// contradicts reports that the rows, as they are split here, rule out another way to split them.
func (s Sample) contradicts(other Sample) bool {
	isEven, otherIsEven := s.disorder() == 0, other.disorder() == 0
	switch {
	case other.cutsTimes():
		return true
	case other.onlyPads(s.Delimiter) || s.onlyPads(other.Delimiter):
		return other.onlyPads(s.Delimiter)
	case s.Delimiter < ' ' && other.Delimiter >= ' ': // no id holds a tab or its kin
		isWhole := isEven && !s.holds(0, other.Delimiter)
		return !other.outweighs(s) && (isWhole || s.startsWithIDs() || !other.startsWithIDs())
	case other.Delimiter < ' ' && s.Delimiter >= ' ':
		return s.outweighs(other)
	case s.aloneSplitsHeader(other) || other.aloneSplitsHeader(s):
		return s.aloneSplitsHeader(other)
	}
	isBacked, otherIsBacked := s.isBackedAgainst(other.Delimiter), other.isBackedAgainst(s.Delimiter)
	if isEven != otherIsEven {
		return isEven && (isBacked || !otherIsBacked)
	}
	// In "Ann Lee,Bo Kim" blanks would leave a comma in every target and in no source.
	isLopsided := other.Delimiter == Blanks && other.holds(1, s.Delimiter) && !other.holds(0, s.Delimiter) &&
		s.holds(0, other.Delimiter) && s.holds(1, other.Delimiter)
	return !otherIsBacked && (isBacked || isLopsided)
}

// aloneSplitsHeader reports a first row that is split here like those below, and that the other would pass over as a title.
func (s Sample) aloneSplitsHeader(other Sample) bool {
	isEven := s.disorder() <= other.disorder() && len(s.Rows[0].Fields) == s.Width
	otherIsPlain := other.disorder() == 0 && other.startsWithIDs() && !s.startsWithIDs()
	return isEven && !other.splitsFirstRow() && !otherIsPlain
}

// outweighs reports rows that plainly start with two ids, which a control character as the delimiter does not part.
func (s Sample) outweighs(control Sample) bool {
	startsWithIntegers := s.startsWithIntegers() && !control.startsWithIDs()
	return startsWithIntegers || s.startsWithIDs() && s.disorder() == 0 && control.disorder() > 0
}

// holds reports a character in most cells of a column.
func (s Sample) holds(column int, character byte) bool {
	return most(s.Rows, func(row Row) bool { return strings.IndexByte(row.Field(column), character) >= 0 })
}

func (s Sample) splitsFirstRow() bool { return len(s.Rows) > 0 && len(s.Rows[0].Fields) > 1 }

// cutsTimes reports a blank that only parts a date from its time.
func (s Sample) cutsTimes() bool {
	return s.Delimiter == Blanks && most(s.Rows, func(row Row) bool {
		return isDate(row.Field(0)) && timeOfDay.MatchString(row.Field(1)) && strings.ContainsAny(row.Field(1), ",;|")
	})
}

// onlyPads reports a delimiter that merely stands beside another, as the blank does in "a, b".
func (s Sample) onlyPads(delimiter byte) bool {
	return delimiter != Blanks && most(s.Rows, func(row Row) bool {
		return strings.HasSuffix(row.Field(0), string(delimiter)) || strings.HasPrefix(row.Field(1), string(delimiter))
	})
}

func (s Sample) startsWithIntegers() bool {
	return most(s.Rows, func(row Row) bool { return isInteger(row.Field(0)) && isInteger(row.Field(1)) })
}

func (s Sample) startsWithIDs() bool { return s.startsWithIntegers() || s.sharesWithNext(0) }

// sharesWithNext reports that most rows have a value in a column or the next that the other has too.
func (s Sample) sharesWithNext(column int) bool {
	lefts, rights := map[string]bool{}, map[string]bool{}
	for _, row := range s.Rows {
		lefts[row.Field(column)], rights[row.Field(column+1)] = true, true
	}
	delete(lefts, "")
	delete(rights, "")
	return most(s.Rows, func(row Row) bool { return rights[row.Field(column)] || lefts[row.Field(column+1)] })
}

// isBackedAgainst also holds where the rival is only within quotes or further fields. Any sentence starts with two words.
func (s Sample) isBackedAgainst(rival byte) bool {
	isFree := !s.holds(0, rival) && !s.holds(1, rival)
	return s.startsWithIDs() || s.isMostlyQuoted() || s.Delimiter != Blanks && (isFree || s.sharesWithNext(1))
}

func most(rows []Row, holds func(Row) bool) bool {
	return 2*len(slices.DeleteFunc(slices.Clone(rows), holds)) < len(rows)
}

func every(rows []Row, holds func(Row) bool) bool {
	return !slices.ContainsFunc(rows, func(row Row) bool { return !holds(row) })
}

func (s Sample) delimiterFlag() string {
	named := map[byte]string{Blanks: "space", '\t': "tab", ctrlA: `'\x01'`}
	return "--delimiter " + cmp.Or(named[s.Delimiter], fault.Shell(string(s.Delimiter)))
}

// refuseSplits shows what each of several flags makes of a row.
func refuseSplits(head textstream.Head, what string, samples []Sample, flag func(Sample) string) error {
	row := 0
	for row+1 < min(len(samples[0].Rows), len(samples[1].Rows)) && slices.Equal(samples[0].Rows[row].Fields, samples[1].Rows[row].Fields) {
		row++
	}
	cause := "cannot tell " + what
	for _, s := range samples {
		fields := s.Rows[min(row, len(s.Rows)-1)].Fields
		cause += "\n  " + flag(s) + " reads " + strconv.Itoa(len(fields)) + " fields: " + fault.List(fields)
	}
	return fault.New(head.Source.File.Path, "%s", cause).At("line", samples[0].Rows[row].Line)
}
