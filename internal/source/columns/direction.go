package columns

import (
	"regexp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

var directionWords = setOf("direction directed directionality dir type orientation arrow")

// addDirection adds the column of --direction, or else the one whose values say which way edges point.
func (j *judge) addDirection(choice *Choice) error {
	if j.wanted.Direction == None {
		return nil
	}
	if j.wanted.Direction != "" {
		position, err := j.resolve(j.wanted.Direction, "--direction")
		if err == nil {
			j.add(&choice.Layout, Direction, position)
		}
		return err
	}
	found := slices.DeleteFunc(j.others(choice.Layout), func(position int) bool {
		return !j.saysDirection(position, choice.Source < position && position < choice.Target)
	})
	if len(found) == 0 {
		return nil
	}
	column := j.column(found[0])
	mayBeUpAndDown := column.consistsOf("U", "D") && !j.Headerless && !hasAny(words(column.name), directionWords)
	mayPointByColumns := column.kind == marks && choice.Source > choice.Target
	if len(found) > 1 || mayBeUpAndDown || mayPointByColumns || column.hasOtherDirectionWords() {
		return fault.New(j.File, "column %s may say which way each edge points: %s; "+
			"--direction %s obeys it, and --direction none ignores it",
			fault.Quote(column.name), j.describe(found[0]), j.flagValue(found[0]))
	}
	j.add(&choice.Layout, Direction, found[0])
	notice := "column " + fault.Quote(column.name) + " says which way each edge points; --direction none ignores it"
	choice.Notices = append(choice.Notices, notice)
	return nil
}

// saysDirection reports a column of marks. If its name or most of its values say so, the reader is left to refuse any others.
func (j *judge) saysDirection(position int, isBetweenEnds bool) bool {
	if j.holds(position) != "" || j.isInteger(position) && j.Names[position] != "directed" {
		return false
	}
	isNamed, isTelling := hasAny(words(j.Names[position]), directionWords), false
	if !isNamed && j.MayBeArrows != nil && !j.MayBeArrows(position) {
		return false
	}
	column := j.column(position)
	for value := range column.counts {
		_, isMark := edgebatch.ParseDirection(value)
		if !isMark && !isNamed && column.kind != marks {
			return false
		}
		// Dashes also stand for no value.
		isTelling = isTelling || isMark && len(value) > 1 && (isBetweenEnds || isNamed || strings.Trim(value, "-") != "")
	}
	return isTelling || isNamed && column.hasOtherDirectionWords() || column.consistsOf("U", "D") && (isNamed || column.counts["U"] > 0)
}

// hasOtherDirectionWords reports words that may turn an edge, or may only describe it. Calls are often in or out, from caller to callee.
func (p *profile) hasOtherDirectionWords() bool {
	if strings.EqualFold(p.name, "directed") && p.zeros() > 0 {
		return true
	}
	name := words(p.name)
	return hasAny(name, directionWords) && !hasAny(name, kindWords) && slices.ContainsFunc(p.values, turningWord.MatchString)
}

var turningWord = regexp.MustCompile(`(?i)^(backwards?|reverse|both|bidirectional)$`)

// WithKey returns the layout of a file whose partition key may say which way all its edges point.
func (l Layout) WithKey(name, value string, wanted Wanted) Layout {
	_, isMark := edgebatch.ParseDirection(value)
	isMeant := strings.EqualFold(wanted.Direction, name) || wanted.Direction == "" && isMark && hasAny(words(name), directionWords)
	if isMeant && value != "" && len(l.Columns) > 0 {
		l.Columns = append(slices.Clip(l.Columns), Column{Position: l.Columns[0].Position, Name: name, Role: Direction, Key: value})
	}
	return l
}
