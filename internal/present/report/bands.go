package report

import (
	"math"
	"slices"
	"unicode/utf8"
)

// columnWidth is about that of a card's content on a desktop, in pixels.
const columnWidth = 500

// band is a stretch of the page with one or two columns of cards. On a phone, one column follows the other.
type band [][]card

// arrange sets topics on a page. A topic has one card, or one for each model: those stand side by side.
func arrange(topics [][]card) (bands []band) {
	var loose []card
	flush := func() {
		if len(loose) > 0 {
			bands = append(bands, inColumns(loose))
			loose = nil
		}
	}
	for _, cards := range topics {
		for _, c := range cards {
			c.drawPanels()
		}
		if len(cards) > 1 || len(cards) == 1 && cards[0].Wide {
			flush()
			bands = append(bands, inColumns(cards))
		} else {
			loose = append(loose, cards...)
		}
	}
	flush()
	return bands
}

// inColumns breaks a sequence of cards where its two parts are nearest in height.
func inColumns(cards []card) band {
	var difference int
	for _, c := range cards {
		difference -= c.height()
	}
	best, least := band{cards}, math.MaxInt
	for i, c := range cards[:len(cards)-1] {
		difference += 2 * c.height()
		if max(difference, -difference) < least {
			best, least = band{cards[:i+1], cards[i+1:]}, max(difference, -difference)
		}
	}
	return best
}

// height estimates that of a card in a column, in pixels.
func (c card) height() int {
	const lineHeight, lineLength = 21, 72
	lines := func(text string) int { return (utf8.RuneCountInString(text) + lineLength - 1) / lineLength }
	height := 100 + lineHeight*(lines(c.Lead)+lines(c.Note))
	for _, present := range []bool{c.Bar != nil, c.Legend != nil, c.Deepest != "", c.Table != nil, c.Roll != nil, c.Details != nil} {
		if present {
			height += 35
		}
	}
	for _, p := range c.Panels {
		height += p.height
	}
	if c.Table != nil {
		for _, r := range c.Table.Rows {
			height += 30 + 16*lines(r.Remark)
		}
	}
	if c.Roll != nil {
		characters := 0
		for _, name := range slices.Concat(c.Roll.Entries...) {
			characters += utf8.RuneCountInString(name) + 3
		}
		height += 27 * (1 + characters/lineLength)
	}
	return height
}
