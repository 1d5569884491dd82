// Package tntp reads the network files of Transportation Networks for Research.
//
// Tags such as <NUMBER OF NODES> come first, and then a directed link on each
// line. Most networks number their nodes from 1 to n, and some leave gaps,
// which are isolated nodes. Others, such as Munich, have ids of their own, and
// then only the ends of links are nodes. Memory grows with the nodes.
package tntp

import (
	"context"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

// Format also recognises a network's files of trips and coordinates, in order to refuse them. Its flows are a plain table.
var Format = format.Format{Name: "tntp", Recognises: recognises, Survey: survey}

var (
	firstTag    = regexp.MustCompile(`(?i)^(\s*~[^\r\n]*)*\s*(<[\w ]+>[^\r\n]*\s*)*<(number of (zones|nodes|links)|total od flow|end of metadata)>`)
	tripsMark   = regexp.MustCompile(`(?i)(^|[\r\n])\s*(<total od flow>|origin\s+\d)`)
	nodesHeader = regexp.MustCompile(`(?i)^\s*~?\s*node\w*\s+x\w*\s+y\w*\s*(;?)`)
)

func recognises(probe *format.Probe) bool {
	if header := nodesHeader.FindSubmatch(probe.Top()); header != nil && len(header[1]) > 0 {
		return true
	}
	return firstTag.Match(probe.Top()) || probe.Extension() == ".tntp" && companion(probe) != ""
}

// companion says what a file holds if that is not a network.
func companion(probe *format.Probe) string {
	switch top := probe.Top(); {
	case tripsMark.Match(top):
		return "trips file, which holds the demand between zones"
	case nodesHeader.Match(top):
		return "node file, which holds coordinates"
	}
	return ""
}

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	if what := companion(probe); what != "" {
		return format.Survey{}, fault.New(probe.File.Path, "this is a TNTP %s; name the network's own file alone, usually NAME_net.tntp", what)
	}
	found := probe.Whole(&reader{})
	found.Splits[0].Literal = true
	return found, nil
}

// reader reads a whole file.
type reader struct{}

func init() { format.Register(&reader{}) }

// unstated is a count that the tags leave out, or give as negative.
const unstated = -1

type parser struct {
	*wordlines.Lines
	out          *format.Sink
	nodes, links int64
	// listed counts links, and disabled those that were turned into comments.
	listed, disabled int64
	ends             map[int64]bool
	ownIDs           bool
	// width is the words of the first link, if that ends with a semicolon.
	width int
	// heading is the last line of words before the links, cut into the names of their columns.
	heading []string
}

// Read implements format.Reader.
func (*reader) Read(ctx context.Context, out *format.Sink) error {
	lines, err := wordlines.Open(ctx, out)
	if err != nil {
		return err
	}
	p := parser{Lines: lines, out: out, nodes: unstated, links: unstated, ends: map[int64]bool{}}
	err = lines.Each("", func() error {
		switch {
		case p.StartsWithAny("~"):
			p.Text = p.Text[1:]
			if startsWithEnds(p.Words()) {
				p.disabled++
			} else {
				p.setHeading()
			}
			return nil
		case p.StartsWithAny("<"):
			return p.readTag()
		}
		return p.readLink()
	})
	if err != nil {
		return err
	}
	return p.finish()
}

func startsWithEnds(words []string) bool {
	if len(words) < 2 {
		return false
	}
	_, hasSource := wordlines.Count(words[0])
	_, hasTarget := wordlines.Count(words[1])
	return hasSource && hasTarget
}

func (p *parser) readTag() error {
	if p.listed > 0 {
		return p.Refuse("a tag follows the links; keep one network to a file")
	}
	name, value, _ := strings.Cut(p.Text[1:], ">")
	count := map[string]*int64{"NUMBER OF NODES": &p.nodes, "NUMBER OF LINKS": &p.links}[strings.ToUpper(strings.TrimSpace(name))]
	value, _, _ = strings.Cut(value, "~")
	if value = strings.Trim(value, " \t;"); count == nil || strings.HasPrefix(value, "-") {
		return nil
	}
	var isCount bool
	if *count, isCount = wordlines.Count(value); !isCount {
		return p.Refuse("<%s> should be a whole number, not %s", name, fault.Quote(value))
	}
	return p.out.CheckDeclared(p.Number, max(p.nodes, 0))
}

func (p *parser) readLink() error {
	line := p.Text
	fields, rest, closed := strings.Cut(line, ";")
	p.Text = fields
	words := p.Words()
	switch rest = strings.TrimLeft(rest, " \t;"); {
	case len(words) == 0 && rest == "":
		return nil
	case p.listed == 0 && !strings.ContainsAny(fields, "0123456789"): // names of columns without their ~
		p.setHeading()
		return nil
	case !startsWithEnds(words) || rest != "" && rest[0] != '~':
		return p.Refuse("%s is not one TNTP link, which starts with the numbers of two nodes", fault.Quote(line))
	case !closed && len(words) < p.width && p.Ending == "":
		return p.Refuse("the last link is incomplete: the file is cut short")
	case closed && p.listed == 0:
		p.width = len(words)
	}
	p.listed++
	for _, word := range words[:2] {
		node, _ := wordlines.Count(word)
		p.ends[node], p.ownIDs = true, p.ownIDs || node < 1 || node > p.nodes
	}
	if p.out.WantsAttributes() {
		p.describe(words)
	}
	return p.out.Edge(p.Number, words[0], words[1], false)
}

// setHeading goes by tabs if there are any, as names may then hold blanks.
func (p *parser) setHeading() {
	if p.listed > 0 {
		return
	}
	text := strings.Clone(strings.Trim(p.Text, " \t;"))
	p.heading = strings.Fields(text)
	if strings.Contains(text, "\t") {
		p.heading = strings.FieldsFunc(text, func(r rune) bool { return r == '\t' })
	}
}

func (p *parser) describe(words []string) {
	row := p.out.EdgeRow(p.Number)
	for i := 2; i < len(words); i++ {
		name := attribute.Unnamed(i)
		if len(p.heading) == len(words) {
			name = strings.TrimSpace(p.heading[i])
		}
		row.Add(name, attribute.Spelt, words[i])
	}
}

// finish lets a file have more links or nodes than it declares, as published ones do: nothing is missing then.
func (p *parser) finish() error {
	switch {
	case p.links == unstated && p.listed == 0:
		return p.Refuse("the file has neither <NUMBER OF LINKS> nor a link: it is cut short, or no TNTP network")
	case p.listed < p.links && p.listed+p.disabled != p.links:
		return p.Refuse("the file declares %d links and has %d: it is cut short or damaged; if it is whole, correct <NUMBER OF LINKS>", p.links, p.listed)
	case p.nodes == unstated:
	case !p.ownIDs:
		p.out.Numbered(1, p.nodes)
	case int64(len(p.ends)) < p.nodes && !p.out.Glancing():
		return p.out.Refuse(0, "the file declares %d nodes, but has ids of its own and only %d at its links; "+
			"put %[2]d in <NUMBER OF NODES>, and if the others are isolated nodes, also pass --node-count %[1]d", p.nodes, len(p.ends))
	}
	return nil
}
