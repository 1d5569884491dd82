package listing

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Writers leave more than data in a folder.
var (
	unfinished = regexp.MustCompile(`(?i)\.(te?mp|inprogress|in-progress|_copying_)([._-].*|\d*)$|[._](te?mp)$|` +
		`\.(partial|part|crdownload|download|filepart|pending|unfinished|incomplete|gstmp|swp|lock|lck)$|^~\$`)
	backup = regexp.MustCompile(`(?i)\.(bak|backup|old|orig)$|~$`)
	note   = regexp.MustCompile(`(?i)\.(log(\.\d+)?|err|pid|md5|sha1|sha256|sha512|md|rst|sh|py|r|ipynb|sql|ya?ml|toml|done|ok|success)$|` +
		`^(nohup\.out|stdout|stderr|success|done|slurm-\d+\.out|(md5|sha\d+)sums(\.txt)?|(.*[-_.])?manifest(\.(json|txt|csv))?)$`)
)

// leftover says what a file below a listed folder is, if it is no data.
func leftover(relative string) string {
	name := path.Base(relative)
	switch {
	case slices.ContainsFunc(strings.Split(relative, "/"), func(part string) bool { return unfinished.MatchString(part) && !strings.Contains(part, "=") }):
		return "a temporary or unfinished file"
	case backup.MatchString(name):
		return "a backup"
	case note.MatchString(name):
		return "a log, a note or a script"
	}
	return ""
}

func (l *lister) withoutLeftovers(given, absolute string, isGlob bool, files []storage.File) (kept []storage.File, err error) {
	root := absolute
	if isGlob {
		root = globBase(absolute)
	}
	var left []Passed
	for _, file := range files {
		// A glob such as *.log asks for them.
		why := leftover(storage.Relative(root, file.Path))
		if why == "" || isGlob && leftover(storage.Relative(root, absolute)) != "" {
			kept = append(kept, file)
		} else {
			left = append(left, Passed{file.Path, why})
		}
	}
	if len(kept) > 0 {
		l.leftovers = append(l.leftovers, left...)
		return kept, nil
	}
	// A folder of nothing but logs may be a graph of who called whom.
	name := filepath.Base(left[0].Path)
	if slices.ContainsFunc(left, func(p Passed) bool { return !strings.Contains(p.Path, ".log") && !strings.HasSuffix(p.Path, ".part") }) {
		return nil, fault.New(given, "there is no data here, only such files as %s, %s; to read one all the same, name it", fault.Quote(name), left[0].Why)
	}
	l.Warnings = append(l.Warnings, fault.Doubt{Kind: "only leftovers", File: left[0].Path, Cause: fmt.Sprintf(
		"this is read as edges, though it is named like %s; naming it, or a glob such as '*%s', confirms that, and --ignore '*%[2]s' passes over it", left[0].Why, path.Ext(name))})
	return files, nil
}

// globBase returns the folder that a glob starts from.
func globBase(glob string) string {
	glob = filepath.ToSlash(glob)
	return glob[:max(0, strings.LastIndexByte(glob[:max(0, strings.IndexAny(glob, "*?[{"))], '/'))]
}

// warnOfLeftovers gives one warning for each extension.
func (l *lister) warnOfLeftovers() {
	byPattern := map[string][]Passed{}
	for _, left := range l.leftovers {
		if slices.ContainsFunc(l.named, func(file storage.File) bool { return file.Path == left.Path }) {
			continue
		}
		l.PassedOver = append(l.PassedOver, left)
		pattern := path.Base(filepath.ToSlash(left.Path))
		for dir := path.Dir(filepath.ToSlash(left.Path)); leftover(pattern) == "" && len(dir) > 1; dir = path.Dir(dir) {
			pattern = path.Base(dir)
		}
		if wider := "*" + path.Ext(pattern); len(wider) > 1 && leftover(wider) != "" {
			pattern = wider
		}
		byPattern[pattern] = append(byPattern[pattern], left)
	}
	for _, pattern := range slices.Sorted(maps.Keys(byPattern)) {
		first, others := byPattern[pattern][0], ""
		if more := len(byPattern[pattern]) - 1; more > 0 {
			others = fmt.Sprintf(", with %d more like it", more)
		}
		l.Warnings = append(l.Warnings, fault.Doubt{Kind: "leftover " + pattern, File: first.Path, Cause: fmt.Sprintf(
			"passed over as %s%s; --ignore %s confirms that, and naming the file reads it", first.Why, others, fault.Shell(pattern))})
	}
}

var (
	compression   = regexp.MustCompile(`(?i)\.(gz|gzip|zst|bz2|xz|zip)$`)
	dataExtension = regexp.MustCompile(`(?i)\.(parquet|pq|csv|tsv|txt|jsonl?|ndjson|feather|arrow|xlsx|graphml|gml|gexf|net|mtx|sif|dot|gv|npz|edgelist)$`)
	// copyMark is what file managers, downloads and DuckDB add to a name.
	copyMark = regexp.MustCompile(`(?i)^(tmp_|copy of )|( ?\(\d+\)|[ _-]+copy( \d+)?)$`)
)

// refuseCopies refuses a file that is named like another form of its neighbour, whose edges would count twice.
func (l *lister) refuseCopies() error {
	byName, byStem := map[string]storage.File{}, map[string]storage.File{}
	for _, file := range l.Files {
		byName[filepath.ToSlash(file.Path)] = file
	}
	for _, file := range l.Files {
		if !l.Found[file.Path] || file.Size == 0 {
			continue
		}
		dir, name := path.Split(filepath.ToSlash(file.Path))
		bare := compression.ReplaceAllString(name, "")
		stem := dataExtension.ReplaceAllString(bare, "")
		twin := byStem[dir+stem]
		byStem[dir+stem] = file
		// Rotated files are numbered like copies, so there the size decides.
		if original := byName[dir+copyMark.ReplaceAllString(stem, "")+name[len(stem):]]; original != file && original.Path != "" && (original.Size == file.Size || strings.HasPrefix(name, "tmp_")) {
			twin = original
		} else if original := byName[dir+strings.TrimSuffix(name, path.Ext(name))]; original != file && original.Path != "" && (original.Size == file.Size || path.Ext(original.Path) == ".parquet") {
			twin = original
		}
		if twin.Path != "" {
			return fault.New(file.Path, "this may be a copy of %s, whose edges would then count twice; --ignore %s passes over it, and naming both reads both",
				fault.Quote(filepath.Base(twin.Path)), IgnorePattern(file.Path))
		}
	}
	return nil
}

var globCharacters = regexp.MustCompile(`[*?[\]{}\\]`)

// IgnorePattern is the value of --ignore for one file, ready to paste.
func IgnorePattern(file string) string {
	return fault.Shell(globCharacters.ReplaceAllString(path.Base(filepath.ToSlash(file)), `\$0`))
}
