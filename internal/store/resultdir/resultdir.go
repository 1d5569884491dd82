// Package resultdir keeps result directories whole.
//
// A directory holds a result exactly when it holds summary.json. Jobs write to a
// work folder, and Commit moves their parts into place. Outside a commit, the
// tables hold exactly the parts that the summary lists.
package resultdir

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// FormatVersion is the version of the directory's layout and of the summary's keys.
const FormatVersion = 1

// Names within a result directory. Query engines pass over names that start with an underscore.
const (
	SummaryName = "summary.json"
	WorkName    = "_switchboard"
	// StateName holds what the next run starts from.
	StateName = "_state"
	// EarlierName holds a folder for each replaced result that is still there.
	EarlierName = "_earlier"
	// GraphSummaryName replaces SummaryName where the directory is itself a table.
	GraphSummaryName = "_summary.json"
)

// Shards is the table whose parts lie in the directory itself.
const Shards = "shards"

// DeclaredNodes is the table beside Shards that lists nodes. It is absent if it would be empty.
const DeclaredNodes = "_nodes"

// PartName returns the place of a part. Since it names the run, the parts of an
// old result and of its replacement never collide.
func PartName(table string, number int, run, extension string) string {
	return path.Join(folderOf(table), fmt.Sprintf("part-%05d-%s.%s", number, run, extension))
}

var nestedPart = regexp.MustCompile(`^[a-z]+/part-\d{5}-[a-z2-7]{10}\.(parquet|csv|graphml|gml|gexf|cyjs)$`)

// IsOwnName reports whether a path within a result directory is named like its summary or a part of a table.
func IsOwnName(relative string) bool {
	return relative == SummaryName || nestedPart.MatchString(relative)
}

func folderOf(table string) string {
	if table == Shards {
		return ""
	}
	return table
}

func tableOf(name string) string {
	if table, _, nested := strings.Cut(name, "/"); nested {
		return table
	}
	return Shards
}

// Part is an entry of the summary's list of parts.
type Part struct {
	Path  string `json:"path"`
	Rows  int64  `json:"rows"`
	Bytes int64  `json:"bytes"`
}

// Committed is what this package needs of a summary.
type Committed struct {
	FormatVersion int    `json:"format_version"`
	Command       string `json:"command"`
	Run           string `json:"run"`
	Fingerprint   string `json:"fingerprint"`
	Parts         []Part `json:"parts"`
	Keep          int    `json:"keep,omitempty"`
	// These are as in Newcomer. Earlier releases wrote only the time at which a run started.
	AsOf    string `json:"as_of,omitempty"`
	Basis   string `json:"basis,omitempty"`
	Request string `json:"request,omitempty"`
	Timings struct {
		Started time.Time `json:"started"`
	} `json:"timings,omitzero"`
	// Edges is nil if the summary does not count them.
	Edges *int64 `json:"edges,omitempty"`

	Dir     string       `json:"-"`
	Summary []byte       `json:"-"`
	File    storage.File `json:"-"`
}

var (
	// Strings cannot hold a raw line end, so these never match within one.
	numberList = regexp.MustCompile(`\[(\n +\d+,?)+\n *\]`)
	lineStart  = regexp.MustCompile(`\n *`)
)

// Marshal writes a summary for people to read too: indented, with each list of numbers on one line.
func Marshal[S any](summary S) ([]byte, error) {
	var data bytes.Buffer
	encoder := json.NewEncoder(&data)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false) // or a filter's >= would be hard to read
	err := encoder.Encode(summary)
	return numberList.ReplaceAllFunc(data.Bytes(), func(list []byte) []byte { return lineStart.ReplaceAll(list, nil) }), err
}

// Read returns the result in dir, or nil if there is none.
func Read(ctx context.Context, dir, summaryName string) (*Committed, error) {
	data, file, err := storage.ReadFile(ctx, storage.Join(dir, summaryName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	committed := &Committed{Dir: dir, Summary: data, File: file}
	if json.Unmarshal(data, committed) != nil || committed.FormatVersion == 0 || committed.Run == "" {
		return nil, fault.New(file.Path, "this is not a summary that switchboard wrote; move it away or choose another directory")
	}
	if committed.FormatVersion > FormatVersion {
		return nil, fault.New(file.Path, "the result has format version %d, and this switchboard knows up to %d; upgrade it",
			committed.FormatVersion, FormatVersion)
	}
	for _, part := range committed.Parts {
		if !fs.ValidPath(part.Path) {
			return nil, fault.New(file.Path, "part %s lies outside the directory", fault.Quote(part.Path))
		}
	}
	return committed, nil
}

// Tables is the files in the table folders of a directory, set against its summary.
type Tables struct {
	Parts   []storage.File // that the summary lists
	Foreign []storage.File // that it does not
	Damage  error          // about a listed part that is missing or altered
}

// ListTables looks into the named tables. committed may be nil.
func ListTables(ctx context.Context, dir string, committed *Committed, names []string) (Tables, error) {
	expected := map[string]int64{}
	if committed != nil {
		for _, part := range committed.Parts {
			if slices.Contains(names, tableOf(part.Path)) {
				expected[storage.Join(dir, part.Path)] = part.Bytes
			}
		}
	}
	var tables Tables
	isHidden := func(_, name string) bool { return name == "" || name[0] == '.' || name[0] == '_' }
	for _, name := range names {
		files, err := storage.For(dir).List(ctx, storage.Join(dir, folderOf(name)), isHidden)
		if err != nil {
			return Tables{}, err
		}
		for _, file := range files {
			size, listed := expected[file.Path]
			if !listed {
				tables.Foreign = append(tables.Foreign, file)
				continue
			}
			if size != file.Size {
				tables.Damage = fault.New(file.Path, "the part has %d bytes, and the summary says %d", file.Size, size)
			}
			tables.Parts = append(tables.Parts, file)
			delete(expected, file.Path)
		}
	}
	for missing := range expected {
		tables.Damage = fault.New(missing, "the summary lists this part, but it is missing")
	}
	return tables, nil
}

// ReadTable returns the result in dir with one of its tables, or nil if there is none. It
// waits out another process's commit, and fails if the table is not whole.
func ReadTable(ctx context.Context, dir, table string) (*Committed, []storage.File, error) {
	const looks, pause = 6, 20 * time.Millisecond
	for look := 0; ; look++ {
		committed, err := Read(ctx, dir, SummaryName)
		if committed == nil {
			return nil, nil, err
		}
		tables, err := ListTables(ctx, dir, committed, []string{table})
		if err != nil || tables.Damage == nil {
			return committed, tables.Parts, err
		}
		pending, err := IsCommitting(ctx, dir)
		switch {
		case err != nil:
			return nil, nil, err
		case !pending && look > 0:
			return nil, nil, tables.Damage
		case look == looks:
			return nil, nil, fault.New(dir,
				"a commit here was cut off; the command that writes the directory finishes it when it runs again")
		}
		time.Sleep(pause << look)
	}
}

// tableNames returns the tables that the result has parts of.
func (c *Committed) tableNames() (names []string) {
	if c == nil {
		return nil
	}
	for _, part := range c.Parts {
		if table := tableOf(part.Path); !slices.Contains(names, table) {
			names = append(names, table)
		}
	}
	return names
}

// Lists reports whether the result, if there is one, has a part of this name.
func (c *Committed) Lists(name string) bool {
	return c != nil && slices.ContainsFunc(c.Parts, func(part Part) bool { return part.Path == name })
}

// ID returns the id of the run that made the result, or "" for no result.
func (c *Committed) ID() string {
	if c == nil {
		return ""
	}
	return c.Run
}

// Summariser returns the summary of a result that has these parts.
type Summariser func([]Part) ([]byte, error)
