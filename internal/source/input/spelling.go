package input

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/hexcase"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// glancedIDs is how many of a file's first ids decide their type.
const glancedIDs = 2 * columns.SampleRows

// spellings sorts the first ids of a file by how they are written.
type spellings struct {
	// words are those of the others that are no numbers.
	plain, floats, others, words    int
	styles                          map[edgebatch.Style]bool
	firstFloat, firstOther, inexact format.Seen
	// byValue has one spelling of each whole number, and twins two of the same.
	byValue map[ids.Integer]string
	twins   [2]format.Seen
	// long counts integers of more digits than a spreadsheet keeps, and cut those of them that end in zeros.
	long, cut int
	firstCut  format.Seen
}

func (s *spellings) add(seen format.Seen, missing edgebatch.Missing) {
	n, isPlain := ids.Parse(seen.ID)
	float, isFloat := edgebatch.ParseFloat(seen.ID)
	switch {
	case isPlain:
		s.plain++
	case isFloat:
		n = float.Integer
		s.floats++
		s.styles[float.Style] = true
		s.firstFloat = cmp.Or(s.firstFloat, seen)
		if float.Inexact {
			s.inexact = cmp.Or(s.inexact, seen)
			return
		}
	case !missing.UsualAreIDs && edgebatch.IsNullAmongNumbers(seen.ID):
		s.firstOther = cmp.Or(s.firstOther, seen)
		return
	default:
		s.others++
		if s.others == 1 {
			s.firstOther = seen
		}
		if !edgebatch.IsNumber(seen.ID) {
			s.words++
		}
		return
	}
	const keptDigits = 15
	other, known := s.byValue[n]
	s.byValue[n] = seen.ID
	if known && other != seen.ID && s.twins[0].ID == "" {
		s.twins = [2]format.Seen{seen, {ID: other}}
	}
	if isPlain && !known && len(seen.ID) > keptDigits+1 && !n.Negative {
		s.long++
		if strings.Trim(seen.ID[keptDigits:], "0") == "" && strings.Trim(seen.ID[keptDigits-3:], "0") != "" {
			s.cut, s.firstCut = s.cut+1, cmp.Or(s.firstCut, seen)
		}
	}
}

// judgeIDs guesses the type of a file's ids from the first, and looks for damage among them.
// It fails if those rows do not suit the filter.
func (s *Surveyed) judgeIDs(ctx context.Context, options Options) error {
	if len(s.Splits) == 0 {
		return nil
	}
	split, spelt := s.Splits[0], spellings{styles: map[edgebatch.Style]bool{}, byValue: map[ids.Integer]string{}}
	// The reading will meet any error again, and knows more by then.
	glimpse, _ := format.Glance(ctx, split, s.head, edgebatch.Rules{Missing: options.Missing, SkipInvalid: true}, glancedIDs)
	if glimpse.Mismatch != nil {
		return glimpse.Mismatch
	}
	for _, seen := range glimpse.IDs {
		spelt.add(seen, options.Missing)
		if !strings.Contains(seen.ID, ":") {
			s.plainID = cmp.Or(s.plainID, seen.ID)
		}
	}
	unit := cmp.Or(split.Unit, "line")
	if options.FoldHex == nil && !split.Own {
		if err := s.checkHexCase(slices.Concat(glimpse.IDs, glimpse.Parts), unit); err != nil {
			return err
		}
	}
	others, typed := spelt.others, s.Types != nil
	if split.Literal {
		others, spelt.firstOther = len(glimpse.IDs)-spelt.plain, cmp.Or(spelt.firstOther, spelt.firstFloat)
	}
	switch {
	case typed:
	case others > 0:
		s.Types = []tablefile.Type{tablefile.Text}
	case spelt.plain == 0 && len(spelt.styles) == 1 && !glimpse.Numbered:
		first, _ := edgebatch.ParseFloat(spelt.firstFloat.ID)
		s.Types, s.Floats = []tablefile.Type{tablefile.Text}, first.Style
	case len(glimpse.IDs) > 0 || glimpse.Numbered:
		s.Types = []tablefile.Type{tablefile.Int64}
	}
	if options.IDs != "" || split.Own {
		return nil
	}
	isGuessed := !typed && !split.Literal
	if others > 0 && isGuessed && spelt.areMostlyNumbers() {
		const notice = "%s %d: id %s is not a plain integer, so all ids are text"
		s.Notices = append(s.Notices, fmt.Sprintf(notice, unit, spelt.firstOther.At, fault.Quote(spelt.firstOther.ID)))
	}
	if seen, cause := spelt.damage(others > 0, isGuessed); cause != "" {
		return fault.New(s.File.Path, "%s", cause).At(unit, seen.At)
	}
	return nil
}

func (s *spellings) areMostlyNumbers() bool { return s.plain+s.floats >= s.words }

// damage says which id puts the graph in doubt, and why, or returns "".
func (s *spellings) damage(areText, isGuessed bool) (format.Seen, string) {
	other, leaveOut := fault.Quote(s.firstOther.ID), "--missing "+fault.Shell(s.firstOther.ID)+" --skip-invalid leaves"
	twins := fmt.Sprintf("ids %s and %s may be one node or two, since ", fault.Quote(s.twins[0].ID), fault.Quote(s.twins[1].ID))
	switch hasTwins := areText && s.twins[0].ID != ""; {
	case areText && s.inexact.ID != "" && (s.areMostlyNumbers() || strings.Contains(s.inexact.ID, "+")):
		return s.inexact, "id " + fault.Quote(s.inexact.ID) + " looks like a number whose last digits a spreadsheet or pandas has lost; " +
			"export the ids again, or pass --id-type text if it is a name"
	case hasTwins && s.others == 0:
		return s.twins[0], twins + "the file has them as text; --id-type int64 makes them one, and --id-type text keeps them apart"
	case hasTwins && s.areMostlyNumbers():
		return s.twins[0], twins + other + " makes all ids text; " + leaveOut + " its rows out, and --id-type text keeps all as they are"
	case s.long >= 3 && s.cut == s.long:
		return s.firstCut, "long ids such as " + s.firstCut.ID + " all end in zeros after 15 digits, " +
			"as when a spreadsheet has lost the rest; export the ids again, or pass --id-type int64 if they are exact"
	case s.words == 1 && s.plain > s.others+3 && isGuessed && strings.Contains(s.firstOther.ID, " "):
		return s.firstOther, other + " may be a remark, as the other ids are integers; " +
			leaveOut + " its row out, and --id-type text says that it is a node"
	}
	return format.Seen{}, ""
}

func (s *Surveyed) checkHexCase(seen []format.Seen, unit string) error {
	spelt := map[string]string{}
	for _, id := range seen {
		if !hexcase.IsHex(id.ID) {
			continue
		}
		folded := strings.ToLower(id.ID)
		s.HasHex = s.HasHex || strings.ContainsAny(folded, "abcdefx")
		if other := spelt[folded]; other != "" && other != id.ID {
			return hexcase.Twins(s.File.Path, id.ID, other).At(unit, id.At)
		}
		spelt[folded] = id.ID
	}
	return nil
}
