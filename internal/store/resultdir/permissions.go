package resultdir

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// On disk, a result keeps the permissions of the one that it replaces. The work folder is closed to
// all who cannot read the whole of that one, and a file gets its own permissions before it leaves there.

func init() { storage.Inherited = inherited }

// withinOwnFolder gives the result directory, our folder in it, and the rest of a path.
var withinOwnFolder = regexp.MustCompile(`^(.*/)(` + WorkName + `|` + StateName + `|` + EarlierName + `|` + DeclaredNodes + `)(/.*)?$`)

func inherited(made string, isFolder bool) (*storage.Permissions, error) {
	found := withinOwnFolder.FindStringSubmatch(filepath.ToSlash(made))
	if found == nil {
		return nil, nil
	}
	dir, own, rest := found[1], found[2], found[3]
	switch {
	case !isFolder && own == EarlierName && path.Base(rest) == SummaryName:
		return storage.PermissionsOf(storage.Join(dir, SummaryName)), nil
	case !isFolder:
		return nil, nil
	case own == DeclaredNodes && rest == "": // made while the summary is away, beside parts in the directory itself
		return storage.PermissionsOf(dir).Guarding(nil), nil
	}
	result, err := readAny(dir)
	switch {
	case result == nil:
		return nil, err
	case own == WorkName && rest == "":
		return result.workPermissions(), nil
	}
	return result.folderPermissions().Guarding(nil), nil
}

// readAny takes another program's summary for none.
func readAny(dir string) (*Committed, error) {
	for _, name := range []string{SummaryName, GraphSummaryName} {
		result, err := Read(context.Background(), dir, name)
		if _, failed := errors.AsType[*storage.Error](err); failed || result != nil {
			return result, err
		}
	}
	return nil, nil
}

// folderPermissions are the narrowest of those of the folders that have parts.
func (c *Committed) folderPermissions() (narrowest *storage.Permissions) {
	for _, table := range c.tableNames() {
		narrowest = narrowest.Narrow(storage.PermissionsOf(storage.Join(c.Dir, folderOf(table))))
	}
	if narrowest == nil {
		return storage.PermissionsOf(c.Dir)
	}
	return narrowest
}

// filePermissions returns the narrowest of each table's files, with the state as one, and of all files.
func (c *Committed) filePermissions() (byTable map[string]*storage.Permissions, narrowest *storage.Permissions) {
	byTable = map[string]*storage.Permissions{}
	narrowest = storage.PermissionsOf(c.File.Path)
	add := func(name string) {
		file := storage.PermissionsOf(storage.Join(c.Dir, name))
		table := tableOf(name)
		byTable[table] = byTable[table].Narrow(file)
		narrowest = narrowest.Narrow(file)
	}
	for _, part := range c.Parts {
		add(part.Path)
	}
	state, _ := listState(context.Background(), c.Dir) // Open reports a folder that cannot be listed
	for _, file := range state {
		add(path.Join(StateName, filepath.Base(file.Path)))
	}
	return byTable, narrowest
}

func (c *Committed) workPermissions() *storage.Permissions {
	_, files := c.filePermissions()
	state := storage.PermissionsOf(storage.Join(c.Dir, StateName))
	return c.folderPermissions().Narrow(state).Guarding(files)
}

// guardWork is for the work folder of a killed run, if the result has been closed since.
func (c *Committed) guardWork() {
	if c == nil || storage.IsCloud(c.Dir) {
		return
	}
	work := storage.Join(c.Dir, WorkName)
	if now := storage.PermissionsOf(work); now != nil {
		if wanted := c.workPermissions(); now.IsWiderThan(wanted) {
			now.Narrow(wanted).Give(work)
		}
	}
}

// stageSummary stages a result's summary. It gives that, and the result's other files, the permissions of those that they replace.
func (d *Dir) stageSummary(ctx context.Context, result Staged, summary []byte) (storage.File, error) {
	stem := storage.Join(d.Path, WorkName, "summary-"+result.Run)
	staged, err := Stage(ctx, stem, summary)
	if err != nil || storage.IsCloud(d.Path) {
		return staged, err
	}
	var byTable map[string]*storage.Permissions
	var narrowest *storage.Permissions
	if d.Previous != nil {
		byTable, narrowest = d.Previous.filePermissions()
	}
	moves := slices.Concat(result.Moves, result.State.Moves, []Move{{staged, d.summaryName}})
	return staged, eachOf(ctx, moves, func(ctx context.Context, move Move) error {
		namesake := storage.PermissionsOf(storage.Join(d.Path, move.To))
		return give(ctx, move.From, cmp.Or(namesake, byTable[tableOf(move.To)], narrowest))
	})
}

// give copies a file that would stay too open because it belongs to a worker, whose user is not ours.
func give(ctx context.Context, file storage.File, wanted *storage.Permissions) error {
	wanted.Give(file.Path)
	if wanted == nil || !storage.PermissionsOf(file.Path).IsWiderThan(wanted) {
		return nil
	}
	err := storage.Disk.Replace(ctx, file, func(w io.Writer) error {
		_, err := io.Copy(w, io.NewSectionReader(storage.ReaderAt(ctx, file), 0, file.Size))
		return err
	})
	wanted.Give(file.Path)
	return err
}
