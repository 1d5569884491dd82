package listing

import (
	"context"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake/delta"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake/iceberg"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// TableOptions say how Delta and Iceberg tables are read. The zero value reads all of the current version.
type TableOptions struct {
	// Format is the value of --input-format.
	Format  string
	Version *int64
	// Where spares pinning the files that it rules out by their partition.
	Where *filter.Filter
}

// accepts reports whether --input-format allows a kind of table.
func (o TableOptions) accepts(format lake.Format) bool {
	return o.Format == "" || o.Format == "parquet" || o.Format == string(format)
}

// addMetadata reports whether a file that was named stands for a table.
func (l *lister) addMetadata(ctx context.Context, file storage.File) (isTable bool, err error) {
	isDeclared := l.Table.Format == string(lake.Iceberg) && strings.Contains(lake.Name(file.Path), ".json")
	if !isDeclared && (!l.Table.accepts(lake.Iceberg) || !iceberg.IsMetadata(ctx, file)) {
		return false, nil
	}
	return true, l.addTable(ctx, func() (*lake.Snapshot, error) { return iceberg.OpenFile(ctx, file, l.Table.Version) })
}

// addTableAt reports whether a folder is a table's.
func (l *lister) addTableAt(ctx context.Context, given, dir string) (isTable bool, err error) {
	found, err := l.logsAt(ctx, dir)
	if len(found) == 0 || err != nil {
		return false, err
	}
	isAskedFor := func(log foundLog) bool { return log.format != "" && string(log.format) == l.Table.Format }
	log := found[max(0, slices.IndexFunc(found, isAskedFor))]
	switch {
	case log.format == "":
		return false, nil
	case !l.Table.accepts(log.format):
		return true, fault.New(given, "this is %s, and --input-format says %s", log.noun, l.Table.Format)
	case log.format == lake.Iceberg:
		return true, l.addTable(ctx, func() (*lake.Snapshot, error) { return iceberg.Open(ctx, dir, log.files, l.Table.Version) })
	case len(found) > 1 && found[1].format == lake.Iceberg && l.Table.Format != string(lake.Delta):
		l.notice(dir, "the folder is read as a Delta table, though it has Iceberg's metadata too; --input-format iceberg reads that")
	}
	return true, l.addTable(ctx, func() (*lake.Snapshot, error) { return delta.Open(ctx, dir, log.files, l.Table.Version) })
}

func (l *lister) notice(root, text string) {
	l.Notices = append(l.Notices, fault.Printable(root)+": "+text)
}

const oneTable = "--table-version needs exactly one Delta or Iceberg table as input, and there are "

func (l *lister) addTable(ctx context.Context, open func() (*lake.Snapshot, error)) error {
	if l.Table.Version != nil && len(l.Tables) > 0 {
		return fault.Misuse(oneTable + "several")
	}
	table, err := open()
	if err != nil {
		return err
	}
	if at := slices.IndexFunc(l.Tables, func(other *lake.Snapshot) bool { return other.Root == table.Root }); at >= 0 {
		if !slices.Equal(l.Tables[at].Entries, table.Entries) {
			return fault.New(table.Root, "the inputs have several versions of this table; name its folder, or one metadata file")
		}
		return nil
	}
	if len(table.Members) == 0 {
		table.Notices = append(table.Notices, "the table has no rows")
	}
	if err := table.Narrow(l.Table.Where); err != nil {
		return err
	}
	deletes, err := table.Pin(ctx)
	if err != nil {
		return err
	}
	l.Tables, l.Deletes = append(l.Tables, table), append(l.Deletes, deletes...)
	for _, notice := range table.Notices {
		l.notice(table.Root, notice)
	}
	return nil
}

// addMembers comes after all that applies only to loose files.
func (l *lister) addMembers() error {
	if l.Table.Version != nil && len(l.Tables) == 0 {
		return fault.Misuse(oneTable + "none")
	}
	for _, table := range l.Tables {
		for _, member := range table.Members {
			l.Files = append(l.Files, member.File)
			l.Members[member.File.Path], l.Partitions[member.File.Path] = member, member.Keys
		}
		for _, member := range table.Pruned {
			l.Pruned = append(l.Pruned, member.File)
			l.Partitions[member.File.Path] = member.Keys
		}
	}
	storage.SortByPath(l.Files)
	for i := 1; i < len(l.Files); i++ {
		if path := l.Files[i].Path; path == l.Files[i-1].Path && l.Members[path] != nil {
			return fault.New(path, "this file of a table is also named itself, or by another table, so its rows would count twice")
		}
	}
	return nil
}
