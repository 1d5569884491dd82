package xlsx

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// The names that NodeXL, Gephi, Kumu and people give to sheets.
var (
	edgeSheet  = regexp.MustCompile(`(?i)^\s*(edge|link|arc|connection)s?([ _-]?(list|table))?\s*$`)
	nodeSheet  = regexp.MustCompile(`(?i)^\s*(nodes?|vertex|vertices|elements)([ _-]?(list|table))?\s*$`)
	proseSheet = regexp.MustCompile(`(?i)^\s*(read ?me|notes?|about|info|legend|description|metadata|contents|codebook)\s*$`)
)

// mostCandidates bounds the heads that are read to pick a sheet.
const mostCandidates = 64

func keep[T any](all []T, wanted func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !wanted(item) })
}

// pick chooses a sheet, and sets notices.
func (w *workbook) pick() (candidate, error) {
	if w.probe.Options.Sheet != "" {
		return w.given(w.probe.Options.Sheet)
	}
	visible := keep(w.tabs, func(t tab) bool { return t.Part != "" && !t.Hidden })
	if len(visible) > mostCandidates {
		return candidate{}, w.refuseChoice("the workbook has too many sheets to look through", visible)
	}
	var filled []candidate
	for _, t := range visible {
		c, err := w.look(t)
		if err != nil {
			return candidate{}, err
		}
		if len(c.top.rows) > 0 {
			filled = append(filled, c)
		}
	}
	switch {
	case len(filled) == 1:
		return filled[0], nil
	case len(filled) > 1:
		return w.among(filled)
	case len(w.tabs) == 1:
		return candidate{}, fault.New(w.file.Path, "the workbook's only sheet is empty or hidden; --sheet 1 reads it all the same")
	}
	return candidate{}, w.refuseChoice("no visible sheet has data", w.tabs)
}

// given prefers a name to a position, since a sheet may be called 2024.
func (w *workbook) given(name string) (candidate, error) {
	i := slices.IndexFunc(w.tabs, func(t tab) bool { return strings.EqualFold(t.Name, name) })
	if position, err := strconv.Atoi(name); i < 0 && err == nil && position >= 1 && position <= len(w.tabs) {
		i = position - 1
	}
	switch {
	case i < 0:
		return candidate{}, w.refuseChoice("the workbook has no sheet "+fault.Quote(name), w.tabs)
	case w.tabs[i].Part == "":
		return candidate{}, w.refuseChoice(fmt.Sprintf("sheet %s has no cells", fault.Quote(w.tabs[i].Name)), w.tabs)
	}
	return w.look(w.tabs[i])
}

// among goes by the names of sheets, and then by what they hold.
func (w *workbook) among(filled []candidate) (candidate, error) {
	wanted, other := edgeSheet, nodeSheet
	if w.probe.Options.Columns.NodeList {
		wanted, other = nodeSheet, edgeSheet
	}
	if named := keep(filled, func(c candidate) bool { return wanted.MatchString(c.Tab.Name) }); len(named) == 1 {
		return w.announce(named[0], filled), nil
	}
	possible := keep(filled, func(c candidate) bool {
		isWideEnough := c.top.width > 1 || w.probe.Options.Columns.NodeList
		return isWideEnough && !other.MatchString(c.Tab.Name) && !proseSheet.MatchString(c.Tab.Name)
	})
	var sure []candidate
	for _, c := range possible {
		trial := *w.probe
		trial.Chooser = nil // it would remember the columns of a sheet that is not read
		found, err := c.survey(w.ctx, &trial, c.top)
		if err == nil && (found.Columns == nil || !found.Columns.Guessed) {
			sure = append(sure, c)
		}
	}
	switch {
	case len(possible) == 1:
		return w.announce(possible[0], filled), nil
	case len(sure) == 1:
		return w.announce(sure[0], filled), nil
	}
	var tabs []tab
	for _, c := range filled {
		tabs = append(tabs, c.Tab)
	}
	return candidate{}, w.refuseChoice("cannot tell which sheet to read", tabs)
}

func (w *workbook) announce(chosen candidate, filled []candidate) candidate {
	notice := fmt.Sprintf("reading sheet %s, of %d with data", fault.Quote(chosen.Tab.Name), len(filled))
	if !w.probe.Options.Columns.NodeList {
		notice += "; --sheet chooses another"
		if nodes := keep(filled, func(c candidate) bool { return nodeSheet.MatchString(c.Tab.Name) }); len(nodes) == 1 {
			notice += fmt.Sprintf(", and giving the workbook to --nodes as well adds the nodes of sheet %s", fault.Quote(nodes[0].Tab.Name))
		}
	}
	w.notices = []string{notice}
	return chosen
}

func (w *workbook) refuseChoice(cause string, tabs []tab) error {
	var names, flags []string
	for _, t := range keep(tabs, func(t tab) bool { return t.Part != "" }) {
		names = append(names, t.Name)
		if len(flags) < mostCandidates {
			flags = append(flags, "--sheet "+fault.Shell(t.Name))
		}
	}
	switch {
	case len(names) == 0:
		return fault.New(w.file.Path, "the workbook has no sheet of cells")
	case w.probe.Options.Columns.NodeList:
		return fault.New(w.file.Path, "%s; call the sheet of nodes Nodes, or save it as CSV (sheets: %s)", cause, fault.List(names))
	}
	return fault.New(w.file.Path, "%s; pass %s", cause, strings.Join(flags, " or "))
}
