// Package graphfile reads the graph formats that are text, and adjacency matrices.
//
// Each format has a file, which defines its [kind]. One thread reads a whole file, through a [document].
// gonum parses DOT. Of the others it reads only GEXF, whole into memory, and N-Triples, without the ill-formed IRIs of real dumps.
package graphfile

import (
	"context"
	"io"
	"regexp"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// kind is what is particular to a format.
type kind struct {
	name                 string
	synonyms, extensions []string
	recognises           func(*format.Probe) bool
	// literal and labelled are as in format.Split.
	literal, labelled bool
	// survey, if set, adds what the head shows to the settings and to what was found.
	survey func(probe *format.Probe, settings *reader, found *format.Survey) error
	parse  func(*document)
}

// parsers lets a worker find a kind by its name.
var parsers = map[string]func(*document){}

func define(k kind) format.Format {
	parsers[k.name] = k.parse
	survey := func(_ context.Context, probe *format.Probe) (found format.Survey, err error) {
		settings := &reader{Kind: k.name, Options: probe.Options}
		found = probe.Whole(settings)
		found.Splits[0].Literal, found.Splits[0].Labelled = k.literal, k.labelled
		if k.survey != nil {
			err = k.survey(probe, settings, &found)
		}
		return found, err
	}
	return format.Format{Name: k.name, Synonyms: k.synonyms, Extensions: k.extensions, Recognises: k.recognises, Survey: survey}
}

// matches recognises a format by the top of a file.
func matches(pattern string) func(*format.Probe) bool {
	signature := regexp.MustCompile(pattern)
	return func(probe *format.Probe) bool { return signature.Match(probe.Top()) }
}

// reader reads a whole file.
type reader struct {
	Kind string
	// Options are the user's, but that the survey of a table fills in its delimiter, its quoting and the lines to skip.
	format.Options
	Layout matrixLayout
}

func init() { format.Register(&reader{}) }

// follow takes the way in which a table is split from a sample of it.
func (r *reader) follow(sample textfile.Sample) {
	r.Delimiter, r.Quoting, r.SkipLines = sample.Delimiter, sample.Quoting, max(r.SkipLines, sample.SkipLines)
}

// Read implements format.Reader.
func (r *reader) Read(ctx context.Context, out *format.Sink) error {
	d := newDocument(r, out, func() (io.Reader, error) { return out.Open(ctx) })
	d.stopped = ctx.Err
	if d.err == nil {
		parsers[r.Kind](d)
	}
	return d.err
}
