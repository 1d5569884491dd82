package pipelines

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

func (o Output) wantsLabels() bool { return o.File != "" || o.Labels }

// partFormat is that of the tables in Dir, or of the parts from which a file is merged.
func (o Output) partFormat() string {
	if o.Dir != "" && o.Format != "" {
		return o.Format
	}
	return string(tablefile.Parquet)
}

// check takes the paths that will be read.
func (o Output) check(command string, inputs []string) error {
	writesGraph := command == "convert" || command == "generate"
	switch format := tablefile.Format(cmp.Or(o.Format, string(tablefile.Parquet))); {
	case o.File != "" && writesGraph:
		return badParams("%s writes a directory, and no single file", command)
	case o.File != "":
		return o.checkFile(inputs)
	case format != tablefile.Parquet && format != tablefile.CSV:
		return badParams("unknown output format %q; the formats are parquet and csv", o.Format)
	case o.Dir == "" && (format != tablefile.Parquet || o.Overwrite):
		return badParams("--output-format and --overwrite need --output")
	case o.Keep < 0:
		return badParams("--keep must be at least 1")
	case o.Keep > 0 && writesGraph:
		return badParams("%s writes a graph, and --keep is for results; --overwrite replaces a graph", command)
	case o.Keep > 0 && o.Dir == "":
		return badParams("--keep needs a result directory as --output")
	case o.Dir != "" && o.Print != nil:
		return badParams("a result is either printed or written to a directory")
	}
	return nil
}

func (o Output) checkFile(inputs []string) error {
	switch format, known := tablefile.FormatOf(o.File); {
	case o.Dir != "":
		return badParams("give either --output, for a result directory, or --output-file")
	case o.Print != nil:
		return badParams("a result is either printed or written to a file")
	case o.Keep != 0:
		return badParams("--keep needs a result directory as --output")
	case !known:
		return badParams("the name of --output-file must end in .csv, .tsv, .parquet or .xlsx")
	case o.Format != "" && o.Format != string(format):
		return badParams("--output-format is %s, but --output-file ends in .%s", o.Format, format)
	}
	if input, isWithin := inputAround(o.File, inputs); isWithin {
		return badParams("--output-file lies within the input %s, where the next run would take it for edges", fault.Printable(input))
	}
	return nil
}

// inputAround returns the input that is a folder with the path in it.
func inputAround(path string, inputs []string) (input string, isWithin bool) {
	path, err := storage.Absolute(path)
	at := slices.IndexFunc(inputs, func(input string) bool {
		dir, bad := storage.Absolute(input)
		return input != "" && bad == nil && strings.HasPrefix(filepath.ToSlash(path), strings.TrimSuffix(filepath.ToSlash(dir), "/")+"/")
	})
	if err != nil || at < 0 {
		return "", false
	}
	return inputs[at], true
}

// openFile checks, before any job runs, that Output.File may be written.
func (r *run) openFile(ctx context.Context) error {
	output := r.request.output
	if output.File == "" {
		return nil
	}
	format, _ := tablefile.FormatOf(output.File)
	return r.jobs.MergeIntoFile(ctx, output.File, format, output.Overwrite)
}
