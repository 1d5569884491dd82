package listing

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake/delta"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake/iceberg"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// lakeKind is a kind of table that is more than its files: a log says which of them, and which rows, are live.
type lakeKind struct {
	noun, folder string
	// telltale is the name of a file in that folder.
	telltale *regexp.Regexp
	// format is set if we can read the log.
	format lake.Format
	// holdsText means that its files need not be columnar.
	holdsText bool
}

// Where a folder has several logs, the later ones are usually translations of the first, and may lag behind it.
var lakes = []lakeKind{
	{"a Hudi table", ".hoodie", regexp.MustCompile(`^hoodie\.properties$`), "", false},
	{"a Paimon table", "snapshot", regexp.MustCompile(`^snapshot-\d+$`), "", false},
	{lake.Delta.Noun(), delta.LogFolder, regexp.MustCompile(`\.json$|\.checkpoint\..*parquet$`), lake.Delta, false},
	{lake.Iceberg.Noun(), iceberg.MetadataFolder, iceberg.MetadataName, lake.Iceberg, false},
	{"the output of a Spark stream", "_spark_metadata", regexp.MustCompile(`^\d+(\.compact)?$`), "", true},
}

func (k lakeKind) advice() string {
	if k.format == "" {
		return "export its current rows to plain Parquet"
	}
	return "name the table's own folder, with --where to choose among its rows"
}

// parent returns "" above a bucket or the root.
func parent(file string) string {
	dir := lake.Folder(file)
	if strings.HasSuffix(dir, ":/") {
		return ""
	}
	return dir
}

// refuseLakes fails if files that a directory or a glob gave belong to a lake table.
func (l *lister) refuseLakes(ctx context.Context, given, absolute string, isGlob bool, files []storage.File) error {
	// A directory's listing has come by every log below it, so few folders need a look.
	passedLog := slices.ContainsFunc(lakes, func(k lakeKind) bool { return l.hidden[k.folder] }) || slices.ContainsFunc(files, func(file storage.File) bool {
		return slices.ContainsFunc(lakes, func(k lakeKind) bool { return path.Base(path.Dir(filepath.ToSlash(file.Path))) == k.folder })
	})
	if isGlob {
		absolute = globBase(absolute)
	}
	root, found, err := l.findLake(ctx, files, func(dir string) bool {
		return storage.IsWithin(dir, absolute) || passedLog || isGlob && !strings.Contains(filepath.Base(dir), "=")
	})
	switch {
	case err != nil:
		return err
	case root == "" && l.hidden[delta.LogFolder] && !l.Raw:
		return fault.New(given, "there is a %s here without a commit, so the files may be those of a write that failed; "+
			"write the table again, or pass --input-format parquet to read the files as they are", delta.LogFolder)
	case root == "":
		return nil
	}
	where := "this is"
	if !storage.IsWithin(absolute, root) || !storage.IsWithin(root, absolute) {
		where = fault.Printable(root) + " is"
	}
	return fault.New(given, "%s %s, whose files may hold deleted or uncommitted rows; %s", where, found.noun, found.advice())
}

// refuseNamedLakes is for files that were named, perhaps by a shell's glob.
func (l *lister) refuseNamedLakes(ctx context.Context) error {
	if l.Raw {
		return nil
	}
	root, found, err := l.findLake(ctx, l.named, func(string) bool { return true })
	if root != "" {
		return fault.New(root, "this is %s, and its files that were named may hold deleted or uncommitted rows; %s, "+
			"or read the files as they are by giving their format, as in --input-format parquet", found.noun, found.advice())
	}
	return err
}

var textName = regexp.MustCompile(`(?i)\.(csv|tsv|txt|jsonl?)(\.\w+)?$`)

// findLake looks for a log in those ancestors of files that are worth it, from the top down.
func (l *lister) findLake(ctx context.Context, files []storage.File, worthLooking func(dir string) bool) (root string, found lakeKind, err error) {
	hasColumnar := map[string]bool{}
	for _, file := range files {
		dir, columnar := parent(filepath.ToSlash(file.Path)), !textName.MatchString(file.Path) || strings.HasSuffix(file.Path, ".metadata.json")
		if known, isKnown := hasColumnar[dir]; isKnown && (known || !columnar) {
			continue
		}
		target := dir
		if !storage.IsCloud(dir) { // shards are often linked into a folder
			if resolved, err := filepath.EvalSymlinks(file.Path); err == nil {
				target = parent(filepath.ToSlash(resolved))
			}
		}
		for _, start := range []string{dir, target} {
			for above := start; above != ""; above = parent(above) {
				if worthLooking(above) || !storage.IsWithin(above, dir) {
					hasColumnar[above] = hasColumnar[above] || columnar
				}
			}
		}
	}
	dirs := slices.SortedFunc(maps.Keys(hasColumnar), func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	for batch := range slices.Chunk(dirs, 4*threads) {
		has := make([]bool, len(batch)*len(lakes))
		err := parallel.Each(ctx, len(has), threads, func(ctx context.Context, _, i int) (err error) {
			if dir, k := batch[i/len(lakes)], lakes[i%len(lakes)]; !l.logless[dir] && (hasColumnar[dir] || k.holdsText) {
				var log []storage.File
				log, err = k.logAt(ctx, dir)
				has[i] = len(log) > 0
			}
			return unlessDenied(err)
		})
		if i := slices.Index(has, true); i >= 0 {
			return batch[i/len(lakes)], lakes[i%len(lakes)], nil
		} else if err != nil {
			return "", lakeKind{}, err
		}
	}
	return "", lakeKind{}, nil
}

type foundLog struct {
	lakeKind
	files []storage.File
}

// logsAt returns the logs in a folder that was named, in the order of lakes.
func (l *lister) logsAt(ctx context.Context, dir string) ([]foundLog, error) {
	logs := make([]foundLog, len(lakes))
	err := parallel.Each(ctx, len(lakes), threads, func(ctx context.Context, _, i int) (err error) {
		logs[i].lakeKind = lakes[i]
		// A bucket refuses alike whether or not there is such a folder.
		logs[i].files, err = lakes[i].logAt(ctx, dir)
		if lakes[i].format == lake.Delta && !storage.IsCloud(dir) {
			return err
		}
		return unlessDenied(err)
	})
	logs = slices.DeleteFunc(logs, func(log foundLog) bool { return len(log.files) == 0 })
	l.logless[filepath.ToSlash(dir)] = len(logs) == 0
	return logs, err
}

func (k lakeKind) logAt(ctx context.Context, dir string) ([]storage.File, error) {
	found, err := storage.For(dir).List(ctx, storage.Join(dir, k.folder), func(_, name string) bool { return !k.telltale.MatchString(name) })
	// A folder that holds pipes or broken links is no table's.
	if k.format != lake.Delta && (errors.Is(err, storage.ErrStream) || errors.Is(err, fs.ErrNotExist)) || errors.Is(err, syscall.ELOOP) {
		return nil, nil
	}
	return found, err
}

// unlessDenied takes a folder that we may not list for no table's.
func unlessDenied(err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return nil
	}
	return err
}
