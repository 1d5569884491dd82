package launcher

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

var (
	errNoManifest = errors.New("there is no manifest")
	errStale      = errors.New("this manifest is damaged, or lists work files that have gone")
)

// adopter checks manifests against one listing of the work files.
type adopter struct {
	root   string
	intact map[storage.File]bool
}

// adopt returns the report of a finished step whose files are all still there. It deletes a manifest that is not such.
func (a *adopter) adopt(ctx context.Context, manifest string) (report kernel.Report, err error) {
	data, file, err := storage.ReadFile(ctx, manifest)
	if errors.Is(err, fs.ErrNotExist) {
		return report, errNoManifest
	}
	if err != nil {
		return report, err
	}
	readable := json.Unmarshal(data, &report) == nil
	if readable && !a.holds(report) { // as far as the last listing knew
		if err := a.list(ctx); err != nil {
			return report, err
		}
	}
	if readable && a.holds(report) {
		return report, nil
	}
	if err := storage.For(manifest).Remove(ctx, file); err != nil {
		return report, err
	}
	return report, storage.Describe(manifest, errStale)
}

func (a *adopter) holds(report kernel.Report) bool {
	for _, file := range report.Files {
		if !a.intact[file.File] {
			return false
		}
	}
	return true
}

func (a *adopter) list(ctx context.Context) error {
	existing, err := resultdir.ListWork(ctx, a.root)
	a.intact = make(map[storage.File]bool, len(existing))
	for _, file := range existing {
		a.intact[file] = true
	}
	return err
}
