package resultdir

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const stateSuffix = ".state"

// StatePlace returns the place of a file of state. Several results in a row may share it, so it names the run that made it.
func StatePlace(run, stem string) string { return path.Join(StateName, run+"-"+stem+stateSuffix) }

func listState(ctx context.Context, dir string) ([]storage.File, error) {
	files, err := storage.For(dir).List(ctx, storage.Join(dir, StateName), nil)
	return slices.DeleteFunc(files, func(file storage.File) bool { return !strings.HasSuffix(file.Path, stateSuffix) }), err
}

// IsStatePlace reports whether a path within a result directory is one that StatePlace gives.
func IsStatePlace(relative string) bool { return tableOf(relative) == StateName }
