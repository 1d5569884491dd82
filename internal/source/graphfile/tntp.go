package graphfile

import (
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// TNTP is the network files of Transportation Networks for Research. It also recognises a
// network's files of trips and coordinates, in order to refuse them. Its flows are a plain table.
//
// Tags such as <NUMBER OF NODES> come first, and then a directed link on each line. Most networks number
// their nodes from 1 to n, and some leave gaps, which are isolated nodes. Others, such as Munich, have ids
// of their own, and then only the ends of links are nodes. Memory grows with the nodes.
var TNTP = define(kind{name: "tntp", literal: true, recognises: isTNTP, survey: refuseCompanion, parse: parseTNTP})

var (
	hasTags = matches(`(?i)^(\s*~[^\r\n]*)*\s*(<[\w ]+>[^\r\n]*\s*)*<(number of (zones|nodes|links)|total od flow|end of metadata)>`)

	hasTrips           = matches(`(?i)(^|[\r\n])\s*(<total od flow>|origin\s+\d)`)
	hasPlaces          = matches(placesHeading)
	hasPlacesAsTNTPHas = matches(placesHeading + `\s*;`)
)

const placesHeading = `(?i)^\s*~?\s*node\w*\s+x\w*\s+y\w*`

func isTNTP(probe *format.Probe) bool {
	return hasTags(probe) || hasPlacesAsTNTPHas(probe) || probe.Extension() == ".tntp" && (hasTrips(probe) || hasPlaces(probe))
}

func refuseCompanion(probe *format.Probe, _ *reader, _ *format.Survey) error {
	const advice = "name the network's own file alone, usually NAME_net.tntp"
	switch {
	case hasTrips(probe):
		return fault.New(probe.File.Path, "this is a TNTP trips file, which holds the demand between zones; %s", advice)
	case hasPlaces(probe):
		return fault.New(probe.File.Path, "this is a TNTP node file, which holds coordinates; %s", advice)
	}
	return nil
}

// unstated is a count that the tags leave out, or give as negative.
const unstated = -1

type tntpParser struct {
	*document
	// links is the stated count. disabled counts those that were turned into comments.
	links, listed, disabled int64
	ends                    map[int64]bool
	ownIDs                  bool
	// width is the words of the first link, if that ends with a semicolon.
	width int
	// heading is the last line of words before the links, cut into the names of their columns.
	heading []string
}

func parseTNTP(d *document) {
	p := tntpParser{document: d, links: unstated, ends: map[int64]bool{}}
	d.nodes = unstated
	for d.next("") {
		switch d.text[0] {
		case '~':
			p.readComment()
		case '<':
			p.readTag()
		default:
			p.readLink()
		}
	}
	if d.nodes != unstated && !p.ownIDs {
		d.declareNodes()
	}
	// A file may have more links or nodes than it declares, as published ones do: nothing is missing then.
	switch {
	case p.links == unstated && p.listed == 0:
		d.refuse("the file has neither <NUMBER OF LINKS> nor a link: it is cut short, or no TNTP network")
	case p.listed < p.links && p.listed+p.disabled != p.links:
		d.refuseCount("links", p.links, p.listed, "<NUMBER OF LINKS>")
	case p.ownIDs && int64(len(p.ends)) < d.nodes && !d.out.Glancing():
		d.refuseAt(0, "the file declares %d nodes, but has ids of its own and only %d at its links; "+
			"put %[2]d in <NUMBER OF NODES>, and if the others are isolated nodes, also pass --node-count %[1]d", d.nodes, len(p.ends))
	}
}

func (p *tntpParser) readComment() {
	p.text = strings.TrimPrefix(p.text, "~")
	text := strings.Trim(p.text, " \t;")
	switch _, _, isLink := twoCounts(p.words()); {
	case isLink:
		p.disabled++
	case p.listed > 0:
	case strings.Contains(text, "\t"): // names may then hold blanks
		p.heading = strings.FieldsFunc(strings.Clone(text), func(r rune) bool { return r == '\t' })
	default:
		p.heading = strings.Fields(strings.Clone(text))
	}
}

func (p *tntpParser) readTag() {
	if p.listed > 0 {
		p.refuse("a tag follows the links; keep one network to a file")
	}
	name, value, _ := strings.Cut(p.text[1:], ">")
	value, _, _ = strings.Cut(value, "~")
	value = strings.Trim(value, " \t;")
	stated := map[string]*int64{"NUMBER OF NODES": &p.nodes, "NUMBER OF LINKS": &p.links}[strings.ToUpper(strings.TrimSpace(name))]
	if stated == nil || strings.HasPrefix(value, "-") {
		return
	}
	var isCount bool
	if *stated, isCount = count(value); !isCount {
		p.refuse("<%s> should be a whole number, not %s", name, fault.Quote(value))
	}
}

func (p *tntpParser) readLink() {
	line := p.text
	fields, rest, closed := strings.Cut(line, ";")
	p.text, rest = fields, strings.TrimLeft(rest, " \t;")
	words := p.words()
	source, target, hasEnds := twoCounts(words)
	switch {
	case len(words) == 0 && rest == "":
	case p.listed == 0 && !strings.ContainsAny(fields, "0123456789"): // names of columns without their ~
		p.readComment()
	case !hasEnds || rest != "" && rest[0] != '~':
		p.refuse("%s is not one TNTP link, which starts with the numbers of two nodes", fault.Quote(line))
	case !closed && len(words) < p.width && p.rows.Ending == "":
		p.refuse("the last link is incomplete: the file is cut short")
	default:
		if closed && p.listed == 0 {
			p.width = len(words)
		}
		p.listed++
		p.ends[source], p.ends[target] = true, true
		p.ownIDs = p.ownIDs || min(source, target) < 1 || max(source, target) > p.nodes
		p.describe(words)
		p.edge(words[0], words[1], false)
	}
}

func (p *tntpParser) describe(words []string) {
	if !p.out.WantsAttributes() {
		return
	}
	row := p.out.EdgeRow(p.line)
	for i := 2; i < len(words); i++ {
		name := attribute.Unnamed(i)
		if len(p.heading) == len(words) {
			name = strings.TrimSpace(p.heading[i])
		}
		row.Add(name, attribute.Spelt, words[i])
	}
}
