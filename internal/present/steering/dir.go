package steering

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const plotName = "plot.svg"

// files are few and small, so unlike the parts of a table they have names to remember.
var files = []struct {
	name, header string
	write        func(Course, io.Writer) error
}{
	{"final.csv", finalHeader, Course.WriteFinal},
	{"states.csv", statesHeader, Course.WriteStates},
	{"inputs.csv", inputsHeader, Course.WriteInputs},
	{"weights.csv", weightsHeader, Course.WriteWeights},
	{plotName, plotHeader, Course.WritePlot},
}

// Dir is an output directory as one run found it. It holds a whole result exactly when it holds a summary.
type Dir struct{ *resultdir.Dir }

// OpenDir looks at the files that Write would replace. It refuses another
// command's result, and a directory where one of them is an input or somebody else's.
func OpenDir(ctx context.Context, path string, inputs []storage.File) (*Dir, error) {
	opened, err := resultdir.Recover(ctx, path, resultdir.SummaryName)
	if err != nil {
		return nil, err
	}
	dir := &Dir{opened}
	if dir.Previous != nil && !dir.Previous.Lists(plotName) {
		return nil, fault.New(path, "the directory holds the result of another command; choose another")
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
		case dir.Previous == nil:
			if err := checkOurs(ctx, found, file.header+"\n"); err != nil {
				return nil, err
			}
		}
		dir.Displaced = append(dir.Displaced, found)
	}
	return dir, nil
}

func checkOurs(ctx context.Context, file storage.File, firstLine string) error {
	start, err := storage.ReadRange(ctx, file, 0, min(file.Size, int64(len(firstLine))))
	if err == nil && string(start) != firstLine {
		return fault.New(file.Path, "steer did not write this file, and will not replace it; move it away or choose another directory")
	}
	return err
}

// Holds reports whether the directory has all of the result with this fingerprint.
func (d *Dir) Holds(fingerprint string) bool {
	return d.Previous != nil && d.Previous.Fingerprint == fingerprint &&
		!slices.ContainsFunc(d.Previous.Parts, func(part resultdir.Part) bool {
			return !slices.ContainsFunc(d.Displaced, func(file storage.File) bool {
				return file.Path == storage.Join(d.Path, part.Path) && file.Size == part.Bytes
			})
		})
}

// CheckFree fails if Write would replace anything.
func (d *Dir) CheckFree() error {
	switch {
	case d.Previous != nil:
		return fault.New(d.Path, "the directory holds a result that is altered, or of other inputs or options; --overwrite replaces it")
	case len(d.Displaced) > 0:
		return fault.New(d.Displaced[0].Path, "this file is no part of a finished result; --overwrite replaces it")
	}
	return nil
}

// Write commits a course in place of what OpenDir found. It replaces no file that has appeared since.
func (d *Dir) Write(ctx context.Context, run string, course Course, summarise resultdir.Summariser) error {
	work := storage.Join(d.Path, resultdir.WorkName)
	staging := storage.Join(work, "steer-"+run)
	err := d.stageAndCommit(ctx, staging, run, course, summarise)
	ctx = context.WithoutCancel(ctx)
	if err == nil {
		staging = work // with what killed runs have left
	}
	if pending, unsure := resultdir.IsCommitting(ctx, d.Path); !pending && unsure == nil {
		_ = resultdir.ClearWork(ctx, staging) // the next run tries again
	}
	storage.For(work).Prune(work)
	if errors.Is(err, resultdir.ErrLostRace) {
		return storage.Describe(d.Path, err)
	}
	return err
}

func (d *Dir) stageAndCommit(ctx context.Context, staging, run string, course Course, summarise resultdir.Summariser) error {
	moves, parts := make([]resultdir.Move, len(files)), make([]resultdir.Part, len(files))
	for i, file := range files {
		found, err := storage.For(d.Path).Stat(ctx, storage.Join(d.Path, file.name))
		if err == nil && !slices.Contains(d.Displaced, found) {
			return fault.New(d.Path, "another run has written %s here meanwhile", file.name)
		}
		var content bytes.Buffer
		err = file.write(course, &content)
		moves[i].To = file.name
		if err == nil {
			moves[i].From, err = resultdir.Stage(ctx, storage.Join(staging, file.name), content.Bytes())
		}
		if err != nil {
			return err
		}
		parts[i] = resultdir.Part{Path: file.name, Bytes: int64(content.Len())}
		if file.name != plotName {
			parts[i].Rows = int64(bytes.Count(content.Bytes(), []byte("\n")) - 1)
		}
	}
	return d.Commit(ctx, resultdir.Staged{Run: run, Moves: moves, Parts: parts, Summarise: summarise})
}
