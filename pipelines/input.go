package pipelines

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/reading"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/schema"
)

func pathsOf(in Input) []string { return append([]string{in.Nodes, in.Names}, in.Paths...) }

var (
	delimiterWords = strings.NewReplacer("tab", "\t", `\t`, "\t", "space", " ", `\x01`, "\x01", `\001`, "\x01")
	quotings       = []format.Quoting{"", format.CSVQuotes, format.BackslashQuotes, format.EscapeQuotes, format.NoQuotes}
)

// readingOptions takes what the clock shows.
func readingOptions(in Input, clock time.Time) (input.Options, error) {
	options := input.Options{
		Options: format.Options{
			Columns: columns.Wanted{
				Source: in.Source, Target: in.Target, Weight: in.DropZeros,
				Count: in.Count, Direction: in.Direction, Bipartite: in.Bipartite,
			},
			Header: format.HeaderOf(in.Header), Quoting: format.Quoting(in.Quotes), Comments: in.Comments,
			Encoding: in.Encoding, Sheet: in.Sheet, SkipLines: in.SkipLines,
		},
		Missing: edgebatch.ParseMissing(in.Missing), FoldHex: in.FoldHex, TableVersion: in.TableVersion,
		Reverse: in.Reverse, DropLoops: in.DropLoops, SkipInvalid: in.SkipInvalid, Dedupe: in.Dedupe,
	}
	var err error
	if options.IDs, err = ids.ParseType(in.IDType); err != nil {
		return options, &ParamsError{err}
	}
	if options.Format, err = input.ParseFormat(in.Format); err != nil {
		return options, &ParamsError{err}
	}
	if options.Where, err = filter.Parse(in.Where, clock); err != nil {
		return options, asParamsError(err)
	}
	if in.Encoding != "" {
		if _, err := textstream.LookupEncoding(in.Encoding); err != nil {
			return options, &ParamsError{err}
		}
	}
	switch delimiter := delimiterWords.Replace(in.Delimiter); {
	case len(delimiter) == 1 && !strings.ContainsAny(delimiter, "\"\r\n0123456789"):
		options.Delimiter = delimiter[0]
	case delimiter != "":
		return options, badParams("--delimiter %q is not one character, tab or space", in.Delimiter)
	}
	switch {
	case len(in.Paths) == 0:
		return options, badParams("no input was given")
	case !slices.Contains(quotings, options.Quoting):
		return options, badParams("--quotes %q is not csv, backslash, escape or none", in.Quotes)
	case slices.ContainsFunc(in.Ignore, func(pattern string) bool {
		return !doublestar.ValidatePattern(pattern) || strings.Contains(pattern, "/")
	}):
		return options, badParams("--ignore takes patterns for one name, such as '*.log', not %q", in.Ignore)
	case in.SkipLines < 0:
		return options, badParams("--skip-lines cannot be negative")
	case in.NodeCount < 0:
		return options, badParams("--node-count cannot be negative")
	}
	return options, nil
}

func (r *run) listGraph(ctx context.Context, options input.Options) (err error) {
	in := r.request.input
	r.jobs.Newcomer.Request = requestDigest(in)
	in.Where = options.Where.String()
	r.record.Options.Input = in

	pinned := &r.jobs.Inputs
	pinned.Stdin = in.Stdin
	pinned.Listing.Ignore, pinned.Listing.Raw = in.Ignore, in.Format != ""
	r.input, err = reading.List(ctx, r.jobs, reading.Params{
		Paths: in.Paths, Nodes: in.Nodes, Names: in.Names, NodeCount: in.NodeCount,
		Options: options, Dedupe: in.Dedupe, Strict: in.Strict, RequireDays: in.RequireDays,
	})
	if err != nil {
		return err
	}
	for _, table := range r.input.Tables {
		r.record.Tables = append(r.record.Tables, schema.InputTable{Path: table.Root, Format: string(table.Format), Version: table.Version})
	}
	return nil
}
