// Package iceberg reads the metadata of an Iceberg table of format 1 to 3, as iceberg.apache.org/spec specifies it.
package iceberg

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// MetadataFolder lies in a table's own.
const MetadataFolder = "metadata"

// Open returns a snapshot of the table at root, or the current one for nil. candidates are the metadata files in its MetadataFolder.
func Open(ctx context.Context, root string, candidates []storage.File, id *int64) (*lake.Snapshot, error) {
	file, notices, err := chooseMetadata(ctx, root, candidates)
	if err != nil {
		return nil, err
	}
	snapshot, err := OpenFile(ctx, file, id)
	if err == nil {
		snapshot.Notices = append(notices, snapshot.Notices...)
	}
	return snapshot, err
}

// OpenFile is Open for the table as one metadata file has it.
func OpenFile(ctx context.Context, file storage.File, id *int64) (*lake.Snapshot, error) {
	meta, err := readMetadata(ctx, file)
	if err != nil {
		return nil, err
	}
	t := &table{metadata: meta, Snapshot: &lake.Snapshot{Format: lake.Iceberg, Root: file.Path}, from: file.Path}
	if folder := lake.Folder(file.Path); lake.Name(folder) == MetadataFolder {
		t.Root, t.movedTo = lake.Folder(folder), lake.Folder(folder)
	}
	chosen, schemaID, err := meta.choose(id)
	if err == nil {
		t.Schema, err = meta.schema(schemaID)
	}
	if err != nil {
		return nil, fault.New(file.Path, "%v", err)
	}
	// A snapshot that was asked for is the same whatever has been committed since.
	if id == nil || chosen.ManifestList == "" {
		t.Entries = []storage.File{file}
	}
	if chosen == nil {
		return t.Snapshot, nil
	}
	t.Version = strconv.FormatInt(chosen.ID, 10)
	t.settleLocation(chosen)
	entries, err := t.readManifests(ctx, chosen)
	if err == nil {
		err = t.plan(entries)
	}
	if stated, _ := strconv.Atoi(chosen.Summary.DataFiles); err == nil && stated > len(t.Members) {
		return nil, fault.New(file.Path, "this says that snapshot %d has %d data files, but its manifests list %d, "+
			"so one of the two is damaged; restore the manifests, or correct total-data-files here if they are right",
			chosen.ID, stated, len(t.Members))
	}
	return t.Snapshot, err
}

// table is a snapshot in the making.
type table struct {
	*metadata
	*lake.Snapshot
	from string
	// movedTo, if set, stands for the location that the metadata's paths start with.
	movedTo string
}

// settleLocation takes a copy of a table for the table, and never mixes the files of the two.
func (t *table) settleLocation(chosen *snapshot) {
	// With write.metadata.path, the folder above the metadata is not the table's.
	manifest := slices.Concat(chosen.Manifests, []string{chosen.ManifestList})[0]
	isUsual := strings.HasPrefix(lake.Canonical(manifest), t.base()+MetadataFolder+"/")
	if written, _ := lake.Locate(t.Location); written == t.movedTo || !isUsual {
		t.movedTo = ""
	} else if t.movedTo != "" {
		t.Notices = []string{fmt.Sprintf("the table was written at %s, and is read where it lies now", fault.Printable(t.Location))}
	}
}

func (t *table) base() string { return strings.TrimRight(lake.Canonical(t.Location), "/") + "/" }

func (t *table) locate(location string) (string, error) {
	if rest, isWithin := strings.CutPrefix(lake.Canonical(location), t.base()); isWithin && t.movedTo != "" {
		return storage.Join(t.movedTo, rest), nil
	}
	return lake.Locate(location)
}
