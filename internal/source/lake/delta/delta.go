// Package delta reads the log of a Delta table, as PROTOCOL.md of github.com/delta-io/delta specifies it.
package delta

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// LogFolder lies in a table's own.
const LogFolder = "_delta_log"

// Open returns a version of the table at root, or the latest for nil. log has the files in its LogFolder.
func Open(ctx context.Context, root string, log []storage.File, version *int64) (*lake.Snapshot, error) {
	part, err := newHistory(root, log).segmentFor(version)
	if err != nil {
		return nil, err
	}
	table := state{root: root, live: map[string]*fileAction{}}
	if err := table.replay(ctx, part); err != nil {
		return nil, err
	}
	if table.protocol == nil || table.metadata == nil {
		return nil, fault.New(part.entry.Path,
			"the log up to here has no protocol or no schema, so it is damaged or not that of a Delta table")
	}
	if err := table.protocol.check(root); err != nil {
		return nil, err
	}
	columns, err := table.metadata.layout(table.protocol)
	if err != nil {
		return nil, fault.New(table.metadata.from, "%v", err)
	}
	snapshot := &lake.Snapshot{Format: lake.Delta, Root: root, Entries: []storage.File{part.entry}, Schema: columns.schema}
	snapshot.Version = strconv.FormatInt(part.version, 10)
	for _, path := range slices.Sorted(maps.Keys(table.live)) {
		member, err := columns.member(root, path, table.live[path])
		if err != nil {
			return nil, fault.New(table.live[path].from, "data file %s: %v", fault.Printable(lake.Name(path)), err)
		}
		snapshot.Members = append(snapshot.Members, member)
	}
	return snapshot, checkCount(ctx, storage.Join(root, LogFolder, fmt.Sprintf("%020d.crc", part.version)), len(snapshot.Members))
}

// resolve turns a URI of the log into a location, which is a path unless its store is unknown.
func resolve(root, uri string) string {
	location, err := url.PathUnescape(uri)
	if err != nil {
		location = uri // some writers have not escaped it
	}
	if !lake.IsAbsolute(uri) {
		return storage.Join(root, location)
	}
	if path, err := lake.Locate(location); err == nil {
		return path
	}
	return location
}

// checkCount goes by the optional checksum file, since nothing else shows a commit that is cut at the end of a line.
func checkCount(ctx context.Context, path string, files int) error {
	var stated struct{ NumFiles *int }
	data, _, _ := storage.ReadFile(ctx, path)
	if json.Unmarshal(data, &stated) == nil && stated.NumFiles != nil && *stated.NumFiles != files {
		return fault.New(path, "this says that the table has %d data files, but its log gives %d, so one of the two is damaged; "+
			"restore the log, or delete this file if the log is right", *stated.NumFiles, files)
	}
	return nil
}
