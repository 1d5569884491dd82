package graphfile

import (
	"cmp"
	"errors"
	"html"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// gmlScanner splits GML into words, strings and brackets.
type gmlScanner struct {
	*document
	lines *textstream.Lines
	rest  string // of the current line
	key   string // the last one, as it is spelt
}

// gmlToken is valid until the next.
type gmlToken struct {
	text   string
	quoted bool
}

func (t gmlToken) is(bracket string) bool { return !t.quoted && t.text == bracket }

func (s *gmlScanner) nextLine() error {
	line, err := s.lines.Next()
	s.rest = ids.View(line)
	return err
}

func (s *gmlScanner) next() (gmlToken, error) {
	for {
		// Blanks at the end of a line may lie within a string.
		s.rest = strings.TrimLeftFunc(s.rest, unicode.IsSpace)
		if s.rest != "" && s.rest[0] != '#' {
			break
		}
		if err := s.nextLine(); err != nil {
			return gmlToken{}, err
		}
	}
	if s.rest[0] == '"' {
		return s.quoted()
	}
	end := strings.IndexAny(s.rest, " \t[]\"")
	if end < 0 {
		end = len(s.rest)
	}
	token := gmlToken{text: s.rest[:max(end, 1)]}
	s.rest = s.rest[len(token.text):]
	return token, nil
}

func (s *gmlScanner) quoted() (gmlToken, error) {
	var text []byte
	start := s.lines.Number
	for s.rest = s.rest[1:]; ; {
		part, after, closed := strings.Cut(s.rest, `"`)
		text, s.rest = append(text, part...), after
		// The format has no backslash escape, but some writers use one; a path may also end in a backslash.
		if closed && strings.HasSuffix(part, `\`) && !endsValue(after) {
			text[len(text)-1] = '"'
			continue
		}
		if closed {
			return gmlToken{html.UnescapeString(string(text)), true}, nil
		}
		text = append(text, '\n')
		if err := s.nextLine(); errors.Is(err, io.EOF) || len(text) > textstream.MaxLineLength {
			return gmlToken{}, s.Refuse(start, "a quote is never closed")
		} else if err != nil {
			return gmlToken{}, err
		}
	}
}

// endsValue reports whether the rest of a line can follow a string.
func endsValue(rest string) bool {
	const near = 1 << 10
	rest = rest[:min(len(rest), near)]
	if rest != "" && !strings.ContainsAny(rest[:1], " \t]") {
		return false
	}
	return (strings.Count(rest, `"`)-strings.Count(rest, `\"`))%2 == 0
}

// pairs calls visit for each key up to the end of a list, or of the file at depth 0.
// If the value is a list, visit may read it; if visit does not, it is passed over.
func (s *gmlScanner) pairs(depth int, visit func(key string, value gmlToken) (read bool, err error)) error {
	if depth > maxNesting {
		return s.Refuse(s.lines.Number, "lists nest deeper than the limit of %d", maxNesting)
	}
	for {
		key, err := s.next()
		if depth == 0 && errors.Is(err, io.EOF) || depth > 0 && key.is("]") {
			return nil
		}
		if key.quoted || key.is("[") || key.is("]") {
			return s.Refuse(s.lines.Number, "%s stands where a key should", fault.Quote(key.text))
		}
		s.key = strings.Clone(key.text)
		name, value := strings.ToLower(s.key), gmlToken{}
		if err == nil {
			value, err = s.next()
		}
		if errors.Is(err, io.EOF) {
			return s.Refuse(s.lines.Number, "the GML is cut short")
		}
		if value.is("]") {
			return s.Refuse(s.lines.Number, "key %s has no value", fault.Quote(name))
		}
		isList, read := value.is("["), false
		if err == nil && visit != nil {
			read, err = visit(name, value)
		}
		if err == nil && isList && !read {
			err = s.pairs(depth+1, nil)
		}
		if err != nil {
			return err
		}
	}
}

// fields reads a node or an edge, and returns the values of some keys.
func (s *gmlScanner) fields(isNode bool, keys ...string) (values [3]string, err error) {
	var row *attribute.Row
	if s.WantsAttributes() {
		row = s.TableRow(s.lines.Number, isNode)
	}
	err = s.pairs(2, func(key string, value gmlToken) (bool, error) {
		for i := range keys {
			if key == keys[i] && !value.is("[") {
				values[i] = strings.Clone(value.text)
			}
		}
		if row == nil || key == keys[0] || key == keys[1] && !isNode {
			return false, nil
		}
		return true, s.describe(row, 2, s.key, value)
	})
	return values, err
}

// scanGML calls visit for each pair in the file's one graph.
func scanGML(d *document, visit func(s *gmlScanner, key string, value gmlToken) (bool, error)) error {
	lines, err := d.Lines(d.ctx)
	if err != nil {
		return err
	}
	s, graphs := &gmlScanner{document: d, lines: lines}, 0
	err = s.pairs(0, func(key string, value gmlToken) (bool, error) {
		if key != "graph" || !value.is("[") {
			return false, nil
		}
		graphs++
		if graphs > 1 {
			return false, s.Refuse(lines.Number, "the file holds more than one graph; save each in a file of its own")
		}
		return true, s.pairs(1, func(key string, value gmlToken) (bool, error) { return visit(s, key, value) })
	})
	if err == nil && graphs == 0 {
		return d.Refuse(0, "the file holds no graph in GML")
	}
	return err
}

func parseGML(d *document) error {
	// The direction may be given anywhere, so it is looked for first. Errors will come up again.
	undirected := true
	_ = scanGML(d, func(_ *gmlScanner, key string, value gmlToken) (bool, error) {
		if key != "directed" {
			return false, nil
		}
		undirected = value.text == "0" || strings.EqualFold(value.text, "false")
		return false, io.EOF // the rest is not needed
	})
	return scanGML(d, func(s *gmlScanner, key string, value gmlToken) (bool, error) {
		if !value.is("[") || key != "node" && key != "edge" {
			if key != "directed" && key != "multigraph" {
				d.LoseGraphAttributes()
			}
			return false, nil
		}
		line := s.lines.Number
		if key == "edge" {
			ends, err := s.fields(false, "source", "target")
			if err == nil {
				err = d.Edge(line, ends[0], ends[1], undirected)
			}
			return true, err
		}
		names, err := s.fields(true, "id", "label", "name")
		if err == nil {
			err = d.Node(line, names[0], cmp.Or(names[1], names[2]))
		}
		return true, err
	})
}

// describe adds a value of GML to a row, or all that a list holds under names with dots.
func (s *gmlScanner) describe(row *attribute.Row, depth int, name string, value gmlToken) error {
	switch {
	case value.is("["):
		return s.pairs(depth+1, func(_ string, inner gmlToken) (bool, error) {
			return true, s.describe(row, depth+1, name+"."+s.key, inner)
		})
	case slices.Contains([]string{"graphics.x", "graphics.y", "graphics.z"}, name):
		row.AddUnlessSaid(strings.TrimPrefix(name, "graphics."), attribute.Float, value.text)
	case value.quoted:
		row.Add(name, attribute.Text, value.text)
	case strings.Trim(value.text, "+-0123456789") == "":
		row.Add(name, attribute.Integer, value.text)
	default:
		row.Add(name, attribute.Float, value.text)
	}
	return nil
}
