package steerfile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/fault"
	"github.com/switchboard-dynamics/switchboard/internal/result"
	"github.com/switchboard-dynamics/switchboard/internal/storage"
)

const plotName = "plot.svg"

// files are few and small, so unlike the parts of a table they have names to remember.
var files = []struct {
	name  string
	write func(Course, io.Writer) error
}{
	{"final.csv", Course.WriteFinal}, {"states.csv", Course.WriteStates}, {"inputs.csv", Course.WriteInputs},
	{"weights.csv", Course.WriteWeights}, {plotName, Course.WritePlot},
}

// Dir is an output directory as one run found it. It holds a whole result exactly when it holds a summary.
type Dir struct {
	path string
	// Previous is nil if it held none.
	Previous *result.Committed
	// inTheWay has the summary first, so that it goes first.
	inTheWay []storage.File
}

// OpenDir looks at the files that Write would replace. It refuses another
// command's result, and a directory where one of them is among the inputs.
func OpenDir(ctx context.Context, path string, inputs []storage.File) (*Dir, error) {
	previous, err := result.Read(ctx, path, result.SummaryName)
	if err != nil {
		return nil, err
	}
	dir := &Dir{path: path, Previous: previous}
	if previous != nil {
		if !slices.ContainsFunc(previous.Parts, func(part result.Part) bool { return part.Path == plotName }) {
			return nil, fault.New(path, "the directory holds the result of another command; choose another")
		}
		dir.inTheWay = append(dir.inTheWay, previous.File)
	}
	for _, file := range files {
		found, err := storage.For(path).Stat(ctx, storage.Join(path, file.name))
		switch {
		case errors.Is(err, fs.ErrNotExist):
			continue
		case err != nil:
			return nil, err
		case slices.Contains(inputs, found):
			return nil, fault.New(found.Path, "this file is both an input and an output; choose another directory")
		}
		dir.inTheWay = append(dir.inTheWay, found)
	}
	return dir, nil
}

// Holds reports whether the directory has all of the result with this fingerprint.
func (d *Dir) Holds(fingerprint string) bool {
	return d.Previous != nil && d.Previous.Fingerprint == fingerprint && !slices.ContainsFunc(d.Previous.Parts, func(part result.Part) bool {
		return !slices.ContainsFunc(d.inTheWay, func(file storage.File) bool {
			return file.Path == storage.Join(d.path, part.Path) && file.Size == part.Bytes
		})
	})
}

// CheckFree fails if Write would replace anything.
func (d *Dir) CheckFree() error {
	switch {
	case d.Previous != nil:
		return fault.New(d.path, "the directory holds a result that is altered, or of other inputs or options; --overwrite replaces it")
	case len(d.inTheWay) > 0:
		return fault.New(d.inTheWay[0].Path, "this file is no part of a finished result; --overwrite replaces it")
	}
	return nil
}

// Write replaces what OpenDir found with a course, and last with the summary of its files.
// It replaces no file that has appeared since, so of two rivals the later one fails.
func (d *Dir) Write(ctx context.Context, course Course, summarise func([]result.Part) ([]byte, error)) error {
	contents, parts := make([]bytes.Buffer, len(files)), make([]result.Part, len(files))
	for i, file := range files {
		if err := file.write(course, &contents[i]); err != nil {
			return err
		}
		if parts[i] = (result.Part{Path: file.name, Bytes: int64(contents[i].Len())}); file.name != plotName {
			parts[i].Rows = int64(bytes.Count(contents[i].Bytes(), []byte("\n")) - 1)
		}
	}
	summary, err := summarise(parts)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx) // a commit that has begun is seen through
	for _, file := range d.inTheWay {
		if err := storage.For(d.path).Remove(ctx, file); err != nil {
			return err
		}
	}
	for i, part := range parts {
		if err := d.create(ctx, part.Path, contents[i].Bytes()); err != nil {
			return err
		}
	}
	return d.create(ctx, result.SummaryName, summary)
}

func (d *Dir) create(ctx context.Context, name string, content []byte) error {
	err := storage.WriteFile(ctx, storage.Join(d.path, name), content)
	if errors.Is(err, fs.ErrExist) {
		return fault.New(d.path, "another run has written %s here meanwhile", name)
	}
	return err
}
