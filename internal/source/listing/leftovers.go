package listing

import (
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// leftover is a kind of file that writers leave beside the data.
type leftover struct {
	why  string
	name *regexp.Regexp
	// inFolders means that the name tells of a folder too, unless that is a partition's, such as _day=1.
	inFolders bool
}

var (
	unfinished = leftover{"a temporary or unfinished file", regexp.MustCompile(`(?i)\.(te?mp|in-?progress|_copying_)([._-][^/]*|\d*)$|` +
		`_te?mp$|\.(partial|part|crdownload|download|filepart|pending|unfinished|incomplete|gstmp)$`), true}
	lock   = leftover{"a lock or an editor's file", regexp.MustCompile(`(?i)\.(swp|lock|lck)$|^~\$`), true}
	backup = leftover{"a backup", regexp.MustCompile(`(?i)\.(bak|backup|old|orig)$|~$`), false}
	note   = leftover{"a log, a note or a script", regexp.MustCompile(`(?i)` +
		`\.(log(\.\d+)?|err|pid|md5|sha1|sha256|sha512|md|rst|sh|py|r|ipynb|sql|ya?ml|toml|done|ok|success)$|` +
		`^(nohup\.out|stdout|stderr|success|done|slurm-\d+\.out|(md5|sha\d+)sums(\.txt)?|(.*[-_.])?manifest(\.(json|txt|csv))?)$`), false}
	// hidden files may as well be data, so the user must say.
	hidden = leftover{"hidden by its name from some tools", regexp.MustCompile(`^[._]`), true}
)

// leftoverAt returns the kind of a file below a listed folder, or the zero value, and the file or folder whose name tells.
func leftoverAt(root, file string) (_ leftover, culprit string) {
	parts := strings.Split(storage.Relative(root, file), "/")
	for _, kind := range []leftover{unfinished, lock, backup, note, hidden} {
		for i, part := range slices.Backward(parts) {
			canTell := kind.inFolders && !strings.Contains(part, "=") || !kind.inFolders && i == len(parts)-1
			if canTell && kind.name.MatchString(part) {
				return kind, root + "/" + strings.Join(parts[:i+1], "/")
			}
		}
	}
	return leftover{}, ""
}

// withoutLeftovers sets them aside, unless the input asks for their kind, as *.log does. root is the folder that it starts from.
func (l *lister) withoutLeftovers(given, absolute, root string, files []storage.File) (kept []storage.File, err error) {
	askedFor, first, last := leftover{}, len(l.setAside), Passed{}
	if root != filepath.ToSlash(absolute) {
		askedFor, _ = leftoverAt(root, absolute)
	}
	for _, file := range files {
		kind, culprit := leftoverAt(root, file.Path)
		last = Passed{file.Path, kind.why}
		switch {
		case culprit == "" || kind == askedFor:
			kept = append(kept, file)
		case kind == hidden && file.Size == 0: // a marker
			l.PassedOver = append(l.PassedOver, last)
		default:
			l.setAside = append(l.setAside, kind.doubt(file.Path, culprit))
		}
	}
	if len(kept) == 0 {
		return nil, fault.New(given, "there is no data here, only such files as %s, %s; if they hold the edges, name the files instead",
			fault.Quote(lake.Name(last.Path)), last.Why).For(fault.NoData)
	}
	refuseLogsAmongShards(l.setAside[first:], kept)
	return kept, nil
}

const mayBeData = "cannot tell whether this is part of the graph, as it is "

func (kind leftover) doubt(file, culprit string) doubt {
	d := doubt{Passed: Passed{file, kind.why}, folder: folderOf(file), pattern: lake.Name(culprit)}
	if kind == hidden {
		d.refusal = mayNotBelong(culprit, mayBeData+kind.why)
	} else if wider := "*" + path.Ext(culprit); kind.name.MatchString(wider) {
		d.pattern = wider
	}
	return d
}

var (
	logName = regexp.MustCompile(`\.log(\.\d+)?$`)
	digits  = regexp.MustCompile(`\d+`)
)

// refuseLogsAmongShards finds calls.log beside calls.log.2.gz, and edges-2.log beside edges-1.csv alone.
func refuseLogsAmongShards(left []doubt, kept []storage.File) {
	if len(left) == 0 {
		return
	}
	stems, series, logsAreData := map[string]bool{}, map[string]bool{}, false
	for _, file := range kept {
		stem, extensions, _ := strings.Cut(lake.Name(file.Path), ".")
		stems[stem], series[digits.ReplaceAllString(stem, "0")] = true, true
		logsAreData = logsAreData || slices.Contains(strings.Split(extensions, "."), "log")
	}
	for i, file := range left {
		stem, _, _ := strings.Cut(lake.Name(file.Path), ".")
		if logName.MatchString(file.Path) && (logsAreData || !stems[stem] && series[digits.ReplaceAllString(stem, "0")]) {
			left[i].refusal = mayNotBelong(file.Path, mayBeData+"named both like a log and like the data beside it")
		}
	}
}

// copyMark is what file managers, downloads and DuckDB add to a name.
var copyMark = regexp.MustCompile(`(?i)^(tmp_|copy of )|( ?\(\d+\)|[ _-]+copy( \d+)?)$`)

// copies doubts the files that are named like another form of a neighbour.
func (l *lister) copies() (doubts []doubt) {
	sizes, byStem := map[string]int64{}, map[string]string{}
	for _, file := range l.Files {
		sizes[filepath.ToSlash(file.Path)] = file.Size
	}
	for _, file := range l.Files {
		if !l.Found[file.Path] || file.Size == 0 {
			continue
		}
		dir, name := path.Split(filepath.ToSlash(file.Path))
		stem := textstream.DataExtension.ReplaceAllString(textstream.CompressionExtension.ReplaceAllString(name, ""), "")
		twin := byStem[dir+stem]
		byStem[dir+stem] = name
		// Rotated files are numbered like copies, so there the size decides.
		unmarked, shortened := copyMark.ReplaceAllString(stem, "")+name[len(stem):], strings.TrimSuffix(name, path.Ext(name))
		isCopyOf := func(original string, isSure bool) bool {
			size, isThere := sizes[dir+original]
			return isThere && original != name && (isSure || size == file.Size)
		}
		if isCopyOf(unmarked, strings.HasPrefix(name, "tmp_")) {
			twin = unmarked
		} else if isCopyOf(shortened, path.Ext(shortened) == ".parquet") {
			twin = shortened
		}
		if twin != "" {
			refusal := mayNotBelong(file.Path, "this may be a copy of "+fault.Quote(twin)+countsTwice)
			doubts = append(doubts, doubt{folder: folderOf(file.Path), refusal: refusal})
		}
	}
	return doubts
}

const countsTwice = ", whose edges would then count twice"
