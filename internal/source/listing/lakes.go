package listing

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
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

// refuseLakes fails if files that a directory or a glob gave belong to a lake table. base is the folder that it starts from.
func (l *lister) refuseLakes(ctx context.Context, given, base string, isGlob bool, files []storage.File) error {
	// A directory's listing has come by every log below it, so few folders need a look.
	passedLog := slices.ContainsFunc(lakes, func(k lakeKind) bool {
		liesInLog := func(file storage.File) bool { return lake.Name(lake.Folder(file.Path)) == k.folder }
		return l.hidden[k.folder] || slices.ContainsFunc(files, liesInLog)
	})
	err := l.refuseMembers(ctx, files, "", func(dir string) bool {
		return storage.IsWithin(dir, base) || passedLog || isGlob && !strings.Contains(lake.Name(dir), "=")
	})
	if err == nil && l.hidden[delta.LogFolder] && !l.Raw {
		return fault.New(given, "there is a %s here without a commit, so the files may be those of a write that failed; "+
			"write the table again, or pass --input-format parquet to read the files as they are", delta.LogFolder)
	}
	return err
}

// refuseNamedLakes is for files that were named, perhaps by a shell's glob.
func (l *lister) refuseNamedLakes(ctx context.Context) error {
	if l.Raw {
		return nil
	}
	const wayOut = ", or read the files as they are by giving their format, as in --input-format parquet"
	return l.refuseMembers(ctx, l.named, wayOut, func(string) bool { return true })
}

var textName = regexp.MustCompile(`(?i)\.(csv|tsv|txt|jsonl?)(\.\w+)?$`)

// refuseMembers looks for a log in those ancestors of files that are worth it, from the top down.
func (l *lister) refuseMembers(ctx context.Context, files []storage.File, wayOut string, worthLooking func(dir string) bool) error {
	hasColumnar := map[string]bool{}
	for _, file := range files {
		dir, columnar := folderOf(file.Path), !textName.MatchString(file.Path) || strings.HasSuffix(file.Path, ".metadata.json")
		if known, isKnown := hasColumnar[dir]; isKnown && (known || !columnar) {
			continue
		}
		starts := []string{dir}
		if !storage.IsCloud(dir) { // shards are often linked into a folder
			resolved, _ := filepath.EvalSymlinks(file.Path)
			starts = append(starts, folderOf(resolved))
		}
		for _, start := range starts {
			for above := start; above != ""; above = parent(above) {
				if worthLooking(above) || !storage.IsWithin(above, dir) {
					hasColumnar[above] = hasColumnar[above] || columnar
				}
			}
		}
	}
	dirs := slices.SortedFunc(maps.Keys(hasColumnar), func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
	for batch := range slices.Chunk(dirs, 4*threads) {
		refusals := make([]error, len(batch)*len(lakes))
		err := parallel.Each(ctx, len(refusals), threads, func(ctx context.Context, _, i int) error {
			dir, k := batch[i/len(lakes)], lakes[i%len(lakes)]
			if l.logless[dir] || !hasColumnar[dir] && !k.holdsText {
				return nil
			}
			log, err := k.logAt(ctx, dir)
			if len(log) > 0 {
				refusals[i] = fault.New(dir, "this is %s, whose files may hold deleted or uncommitted rows; %s%s",
					k.noun, k.advice(), wayOut)
			}
			return unlessDenied(err)
		})
		if err := cmp.Or(cmp.Or(refusals...), err); err != nil {
			return err
		}
	}
	return nil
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
	isOther := func(_, name string) bool { return !k.telltale.MatchString(name) }
	found, err := storage.For(dir).List(ctx, storage.Join(dir, k.folder), isOther)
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
