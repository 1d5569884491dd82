package tether

import (
	"context"
	"encoding/json"
	"path/filepath"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Each job has a folder in runningName, for its record and for all that is of no use once it has ended.
const (
	runningName = "running"
	recordName  = "job" + resultdir.WorkSuffix
)

// Record is what a later run needs to find a job.
type Record struct {
	runners.Job
	// Cluster is the place of the one that runs it.
	Cluster string `json:"cluster"`
	// Manifest is the name of the first that it will write. Jobs with the same one do the same work.
	Manifest string `json:"manifest"`
	// Slots is how many answer its roll call.
	Slots int `json:"slots,omitempty"`

	dir string
}

func (r *Record) path() string { return storage.Join(r.dir, recordName) }

// Permit is the file that lets the job go on.
func (r *Record) Permit() kernel.Permit {
	return kernel.Permit(storage.Join(r.dir, "permit"+resultdir.WorkSuffix))
}

// Parking is the folder for its large shuffles.
func (r *Record) Parking() string { return storage.Join(r.dir, "parked") }

// Roll is the folder in which its workers answer.
func (r *Record) Roll() string { return storage.Join(r.dir, "roll") }

func (r *Record) create(ctx context.Context) error {
	data, err := json.Marshal(r)
	if err == nil {
		err = storage.WriteFile(ctx, r.path(), data)
	}
	if err != nil {
		return err
	}
	return storage.WriteFile(ctx, string(r.Permit()), []byte(r.Name))
}

func (r *Record) update(ctx context.Context) error {
	data, err := json.Marshal(r)
	if err != nil {
		return err
	}
	old, err := storage.For(r.dir).Stat(ctx, r.path())
	if err != nil {
		return err
	}
	return storage.Replace(ctx, old, data)
}

// clear deletes the job's folder. The record goes last, and only if the job is known to have ended.
func (r *Record) clear(ctx context.Context, ended bool) error {
	files, err := resultdir.ListWork(ctx, r.dir)
	if err != nil {
		return err
	}
	others := slices.DeleteFunc(slices.Clone(files), isRecord)
	if err := resultdir.RemoveWork(ctx, r.dir, others); err != nil || !ended {
		return err
	}
	defer storage.For(r.dir).Prune(parent(r.dir))
	return resultdir.RemoveWork(ctx, r.dir, slices.DeleteFunc(files, func(file storage.File) bool { return !isRecord(file) }))
}

func isRecord(file storage.File) bool {
	return filepath.Base(file.Path) == recordName && filepath.Base(parent(parent(file.Path))) == runningName
}

// parent leaves the two slashes of a URL as they are.
func parent(path string) string { return path[:max(0, len(path)-len(filepath.Base(path))-1)] }

// readRecords returns those among files. One that cannot be read is left for the commit to delete.
func readRecords(ctx context.Context, files []storage.File) (records []*Record) {
	for _, file := range files {
		if !isRecord(file) {
			continue
		}
		record := &Record{dir: parent(file.Path)}
		data, _, err := storage.ReadFile(ctx, file.Path)
		if err == nil && json.Unmarshal(data, record) == nil && record.Name == filepath.Base(record.dir) {
			records = append(records, record)
		}
	}
	return records
}
