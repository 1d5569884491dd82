package input

import (
	"context"
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/fault"
	"github.com/switchboard-dynamics/switchboard/internal/storage"
)

// tableLogs are the folders in which table formats record which rows are live,
// with how a telltale file there ends.
var tableLogs = []struct{ kind, folder, suffix string }{
	{"a Delta", "_delta_log", ".json"},
	{"an Iceberg", "metadata", ".metadata.json"},
	{"a Hudi", ".hoodie", "hoodie.properties"},
}

// refuseTables fails if files belong to a table that is more than its Parquet
// files, even where a glob or a partition's folder leaves its log out.
func refuseTables(ctx context.Context, given string, files []storage.File) error {
	roots := map[string]bool{}
	for _, file := range files {
		if !strings.HasSuffix(file.Path, ".parquet") {
			continue
		}
		dir, _ := path.Split(filepath.ToSlash(file.Path))
		for dir = strings.TrimSuffix(dir, "/"); strings.Contains(path.Base(dir), "="); {
			dir = dir[:strings.LastIndexByte(dir, '/')]
		}
		roots[dir] = true
		if table, inData := strings.CutSuffix(dir, "/data"); inData && table != "gs:/" { // where Iceberg keeps them
			roots[table] = true
		}
	}
	for root := range roots {
		for _, log := range tableLogs {
			found, err := storage.For(root).List(ctx, storage.Join(root+"/", log.folder), nil)
			if err != nil && !errors.Is(err, fs.ErrPermission) {
				return err
			}
			for _, file := range found {
				if strings.HasSuffix(strings.TrimSuffix(file.Path, ".gz"), log.suffix) {
					return fault.New(given, "this is %s table, whose files may hold deleted rows; export its current rows to plain Parquet first", log.kind)
				}
			}
		}
	}
	return nil
}
