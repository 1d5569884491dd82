package columns

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// kind is what the values of a column are.
type kind int

const (
	nothing kind = iota
	integers
	texts
	fractions
	moments
	truths
	// marks are signs and arrows.
	marks
	lists
	// typed is a type that the file itself rules out.
	typed
)

var (
	moment = regexp.MustCompile(`(?i)^((\d{4}([-/]\d\d?){2}|\d{4}(\.\d\d){2}|(\d\d?[-/.]){2}\d{4}|(\d\d?/){2}\d\d|` +
		`\d\d?[- ]` + month + `[- ]\d{2,4}|` + month + ` \d\d?,? \d{4})([ T].*)?|` +
		`(19|20)\d\d-[01]\d|\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?)$`)
	// paperNumber is how arXiv numbers its papers, which only looks like a fraction.
	paperNumber = regexp.MustCompile(`^\d{3,4}\.\d{4,5}$`)
)

const month = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*`

// classify returns a value's kind, and one spelling for all of a whole number's.
func classify(value string) (kind, string) {
	digits := strings.TrimLeft(value, "+-")
	if float, isWhole := edgebatch.ParseFloat(value); isWhole && !float.Inexact {
		return integers, string(float.Append(nil))
	} else if isWhole || digits != "" && strings.Trim(digits, "0123456789") == "" {
		return integers, value
	}
	_, isDirection := edgebatch.ParseDirection(value)
	switch {
	case edgebatch.IsNumber(value) && !strings.ContainsAny(value, "xX_") && !paperNumber.MatchString(value):
		return fractions, value
	case slices.Contains([]string{"true", "false", "yes", "no", "True", "False", "Yes", "No", "TRUE", "FALSE"}, value):
		return truths, value
	case strings.ContainsAny(value, "-/.: ") && moment.MatchString(value):
		return moments, value
	case strings.Trim(value, "+-?/") == "" || isDirection && !strings.ContainsFunc(value, unicode.IsLetter):
		return marks, value
	}
	return texts, value
}

// profile sums up the first values of a column.
type profile struct {
	name  string
	tier  tier
	kind  kind
	holds string // for the kind typed
	// values has "" for a missing one; present counts the others.
	values  []string
	present int
	counts  map[string]int
	// numbers are in order of size.
	numbers []float64
	// counting values go up by one a row, and sorted ones never go down.
	counting, sorted bool
}

func newProfile(name string, raw []string) *profile {
	p := &profile{name: name, tier: tierOf(words(name)), values: make([]string, len(raw)), counts: map[string]int{}}
	var kinds [lists]int
	for row, value := range raw {
		if edgebatch.IsNullMark(value) || edgebatch.IsNullWord(value) {
			continue
		}
		var is kind
		is, p.values[row] = classify(value)
		if number, isNumber := edgebatch.Number(value); isNumber && (is == integers || is == fractions) {
			p.numbers = append(p.numbers, number)
		}
		kinds[is]++
		p.counts[p.values[row]]++
		p.present++
	}
	if p.kind = kind(slices.Index(kinds[:], slices.Max(kinds[:]))); p.kind == integers && kinds[fractions] > 0 {
		p.kind = fractions
	}
	p.sorted, p.counting = len(p.numbers) > 0 && slices.IsSorted(p.numbers), p.kind == integers && len(p.numbers) >= 3
	for i, number := range p.numbers {
		p.counting = p.counting && number == p.numbers[0]+float64(i)
	}
	slices.Sort(p.numbers)
	return p
}

func (p *profile) distinct() int { return len(p.counts) }

// first returns the first value that is not missing.
func (p *profile) first() string {
	if at := slices.IndexFunc(p.values, func(value string) bool { return value != "" }); at >= 0 {
		return p.values[at]
	}
	return ""
}

// enoughRows is where "all the same" and "all different" start to mean something.
const enoughRows = 5

func (p *profile) isConstant() bool { return p.present >= 3 && p.distinct() == 1 }
func (p *profile) repeats() bool    { return p.distinct() < p.present }
func (p *profile) isUnique() bool   { return !p.repeats() && (p.present >= enoughRows || p.counting) }

func (p *profile) consistsOf(values ...string) bool {
	found := 0
	for _, value := range values {
		found += p.counts[value]
	}
	return found == p.present && found > 0
}

func (p *profile) isFlag() bool { return p.present >= enoughRows && p.consistsOf("0", "1") }

func (p *profile) zeros() int {
	if p.kind != integers && p.kind != fractions && p.kind != truths {
		return 0
	}
	return len(slices.DeleteFunc(slices.Clone(p.values), func(value string) bool { return !edgebatch.IsZero(value) }))
}

func (p *profile) liesWithin(least, greatest float64) bool {
	return p.kind == integers && len(p.numbers) > 0 && p.numbers[0] >= least && p.numbers[len(p.numbers)-1] <= greatest
}

// isClock reports integers that could be dates as YYYYMMDD, or Unix times of recent decades, in seconds or finer.
func (p *profile) isClock() bool {
	isUnixTime := slices.ContainsFunc([]float64{1e3, 1e6, 1e9}, func(unit float64) bool { return p.liesWithin(1e9*unit, 2.2e9*unit) })
	return p.tier != idTier && (isUnixTime || p.liesWithin(6e8, 2.2e9) || p.liesWithin(19000101, 21001231))
}

// dwarfs reports numbers most of which are above all of another column's, as ids are above weights.
func (p *profile) dwarfs(other *profile) bool {
	return len(p.numbers) > 0 && len(other.numbers) > 0 && p.numbers[(len(p.numbers)-1)/2] > other.numbers[len(other.numbers)-1]
}

func (p *profile) isIndex() bool {
	return indexName.MatchString(p.name) && p.kind == integers && (p.counting || !p.repeats() && len(p.name) > 1)
}

// bar says why a column cannot be an end, or is "".
func (p *profile) bar() string {
	if p.kind == nothing && len(p.values) > 0 {
		return "no values"
	}
	return [...]string{fractions: "fractions", moments: "dates or times", truths: "true or false", marks: "signs", typed: p.holds}[p.kind]
}
