package report

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/present/figure"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// figureDir is a directory for figures, as it was found.
type figureDir struct {
	given, path string
	// ours are the figures of an earlier report, by name.
	ours map[string]storage.File
	// others are the names of figures that something else holds.
	others map[string]bool
}

// CheckFigures fails if [SaveFigures] might refuse the figures of one run, whichever those turn out to be.
// Inputs are absolute paths.
func CheckFigures(ctx context.Context, given string, inputs []string) error {
	dir, err := openFigureDir(ctx, given, inputs)
	if err != nil {
		return err
	}
	return dir.checkFree(fileNames(slices.DeleteFunc(slices.Clone(figureNames), func(name string) bool { return name == trendFigure })))
}

// SaveFigures writes the figures of results into a directory, each whole or not at all, and removes earlier ones
// that are not among them. If another file has one of their names, it fails before it writes anything.
func SaveFigures(ctx context.Context, given string, files []figure.File, results []*Result) error {
	dir, err := openFigureDir(ctx, given, Inputs(results))
	if err != nil {
		return err
	}
	var names []string
	for _, file := range files {
		names = append(names, file.Name)
	}
	if err := dir.checkFree(names); err != nil {
		return err
	}
	for _, file := range files {
		if old, found := dir.ours[file.Name]; found {
			err = storage.Replace(ctx, old, file.Content)
		} else {
			err = storage.WriteFile(ctx, storage.Join(dir.path, file.Name), file.Content)
		}
		if err != nil {
			return err
		}
		delete(dir.ours, file.Name)
	}
	for _, stale := range dir.ours {
		err = errors.Join(err, storage.For(stale.Path).Remove(ctx, stale))
	}
	return err
}

// IsFigurePath reports whether figures in a directory may need this path, for a file or for a folder.
func IsFigurePath(dir, path string) bool {
	dir, dirErr := storage.Absolute(dir)
	path, pathErr := storage.Absolute(path)
	isFigure := func(name string) bool { return storage.Join(dir, name) == path }
	return dirErr == nil && pathErr == nil && (storage.IsWithin(path, dir) || slices.ContainsFunc(fileNames(figureNames), isFigure))
}

func fileNames(figures []string) (names []string) {
	for _, name := range figures {
		for _, format := range figure.Formats {
			names = append(names, name+string(format))
		}
	}
	return names
}

func openFigureDir(ctx context.Context, given string, inputs []string) (*figureDir, error) {
	path, err := storage.Absolute(given)
	if err != nil {
		return nil, err
	}
	if slices.Contains(inputs, path) {
		return nil, fault.New(given, "this is an input; choose a directory for the figures")
	}
	if err := checkFolder(ctx, given, path); err != nil {
		return nil, err
	}
	dir := &figureDir{given, path, map[string]storage.File{}, map[string]bool{}}
	for _, name := range fileNames(figureNames) {
		if err := dir.look(ctx, name); err != nil {
			return nil, err
		}
	}
	return dir, nil
}

func (d *figureDir) look(ctx context.Context, name string) error {
	const largestFigure = 16 << 20
	path := storage.Join(d.path, name)
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		d.others[name] = true
		return nil
	}
	file, err := storage.For(path).Stat(ctx, path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var content []byte
	if err == nil && 0 < file.Size && file.Size <= largestFigure {
		content, err = storage.ReadRange(ctx, file, 0, file.Size)
	}
	if (figure.File{Name: name, Content: content}).IsUntouched() {
		d.ours[name] = file
	} else {
		d.others[name] = true
	}
	return err
}

func (d *figureDir) checkFree(names []string) error {
	for _, name := range names {
		if d.others[name] {
			return fault.New(storage.Join(d.given, name),
				"this is not a figure as report wrote it, so it will not be replaced; move it away or choose another directory")
		}
	}
	return nil
}
