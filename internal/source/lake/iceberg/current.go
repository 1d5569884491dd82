package iceberg

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// MetadataName matches every metadata file.
var MetadataName = regexp.MustCompile(`\.metadata\.json(?:\.gz)?$`)

// numberedName is v7 without a catalog, and 00007-UUID with one.
var numberedName = regexp.MustCompile(`^(?:v(\d+)|(\d+)-[0-9a-f-]+)(?:\.gz)?` + MetadataName.String())

const hintName = "version-hint.text"

const nameTheFile = "name the metadata file that the table's catalog points to"

// inDoubt refuses a folder whose current file cannot be told.
func inDoubt(path, cause string, args ...any) error {
	return fault.New(path, "%s; %s", fmt.Sprintf(cause, args...), nameTheFile)
}

// chooseMetadata finds the current file without a catalog.
func chooseMetadata(ctx context.Context, root string, candidates []storage.File) (_ storage.File, notices []string, err error) {
	byNumber := map[int64][]storage.File{}
	for _, file := range candidates {
		// A catalog that takes a table over numbers its files from 0 again.
		name, first := lake.Name(file.Path), lake.Name(candidates[0].Path)
		if !numberedName.MatchString(name) || (name[0] == 'v') != (first[0] == 'v') {
			return storage.File{}, nil, inDoubt(root, "with a metadata file named like %s here, numbers do not tell which is current", name)
		}
		byNumber[numberOf(file)] = append(byNumber[numberOf(file)], file)
	}
	hintPath := storage.Join(root, MetadataFolder, hintName)
	data, _, err := storage.ReadFile(ctx, hintPath)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return storage.File{}, nil, err
	}
	highest := slices.Max(slices.Collect(maps.Keys(byNumber)))
	hint := strings.TrimSpace(strings.TrimPrefix(string(data), "\ufeff"))
	if hint == "" { // Hadoop deletes the hint before it writes the next
		if err := checkOneTable(ctx, root, byNumber); err != nil {
			return storage.File{}, nil, err
		}
		file, err := theOnly(root, byNumber[highest])
		notice := fmt.Sprintf("there is no %s, so the highest metadata file is read, %s", hintName, lake.Name(file.Path))
		return file, []string{notice + "; if a commit may have failed, " + nameTheFile}, err
	}
	hinted := slices.DeleteFunc(slices.Clone(candidates), func(file storage.File) bool { return !isHinted(file, hint) })
	if len(hinted) == 0 {
		return storage.File{}, nil, inDoubt(hintPath, "this names version %s, which has no metadata file", fault.Quote(hint))
	}
	// A file named vN is committed by its existence, and the hint follows it.
	for next := numberOf(hinted[0]) + 1; len(byNumber[next]) > 0 && lake.Name(byNumber[next][0].Path)[0] == 'v'; next++ {
		hinted = byNumber[next]
	}
	file, err := theOnly(root, hinted)
	if err == nil && numberOf(file) < highest {
		notices = []string{fmt.Sprintf("%s leads to %s, though there is a higher metadata file, %s; naming that one reads it",
			hintName, lake.Name(file.Path), lake.Name(byNumber[highest][0].Path))}
	}
	return file, notices, err
}

func numberOf(file storage.File) int64 {
	match := numberedName.FindStringSubmatch(lake.Name(file.Path))
	number, _ := strconv.ParseInt(match[1]+match[2], 10, 62)
	return number
}

// isHinted takes a number, or as pyiceberg and DuckDB do, a file's name with or without its ending.
func isHinted(file storage.File, hint string) bool {
	if number, err := strconv.ParseInt(hint, 10, 64); err == nil {
		return numberOf(file) == number
	}
	return strings.HasPrefix(lake.Name(file.Path)+".", lake.Name(hint)+".")
}

func theOnly(root string, files []storage.File) (storage.File, error) {
	if len(files) > 1 {
		return storage.File{}, inDoubt(root, "cannot tell whether %s or %s is current, as after a commit that failed",
			lake.Name(files[0].Path), lake.Name(files[1].Path))
	}
	return files[0], nil
}

// checkOneTable is for a table that was dropped and made again, whose numbers then start afresh below the old ones.
func checkOneTable(ctx context.Context, root string, byNumber map[int64][]storage.File) error {
	var newest, highest storage.File
	for _, number := range slices.Sorted(maps.Keys(byNumber)) {
		for _, highest = range byNumber[number] {
			if highest.Version >= newest.Version {
				newest = highest
			}
		}
	}
	// A copy and S3 give no times, but there may still be both files of the lowest number.
	lowest := byNumber[slices.Min(slices.Collect(maps.Keys(byNumber)))]
	for _, pair := range [][2]storage.File{{highest, newest}, {lowest[0], lowest[len(lowest)-1]}} {
		if pair[0] == pair[1] {
			continue
		}
		a, errA := readMetadata(ctx, pair[0])
		b, errB := readMetadata(ctx, pair[1])
		if errA == nil && errB == nil && a.UUID != b.UUID {
			return inDoubt(root, "%s and %s are of different tables, as when one is dropped and made again",
				lake.Name(pair[0].Path), lake.Name(pair[1].Path))
		}
	}
	return nil
}
