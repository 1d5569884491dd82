package delta

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// logName has the version, then for a checkpoint that word, and then for one of several parts their number.
var logName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(\d{20})\.(?:json|(checkpoint)\.(?:parquet|\d{10}\.(\d{10})\.parquet|[^.]+\.(?:json|parquet)))$`)
})

// history is the versions that a log has files for.
type history struct {
	root    string
	commits map[int64]storage.File
	// checkpoints has one that is complete.
	checkpoints map[int64][]storage.File
}

func newHistory(root string, log []storage.File) history {
	h := history{root: root, commits: map[int64]storage.File{}, checkpoints: map[int64][]storage.File{}}
	partial := map[[2]int64][]storage.File{}
	for _, file := range log {
		match := logName().FindStringSubmatch(lake.Name(file.Path))
		if match == nil {
			continue
		}
		version, err := strconv.ParseInt(match[1], 10, 64)
		parts, _ := strconv.ParseInt(match[3], 10, 64)
		switch key := [2]int64{version, parts}; {
		case err != nil:
		case match[2] == "":
			h.commits[version] = file
		case file.Size == 0: // its writer has failed, or is still at work
		case match[3] == "":
			h.checkpoints[version] = []storage.File{file}
		default:
			if partial[key] = append(partial[key], file); int64(len(partial[key])) == parts {
				h.checkpoints[version] = partial[key]
			}
		}
	}
	return h
}

// segment is the files that give one version.
type segment struct {
	version             int64
	checkpoint, commits []storage.File
	// entry is the version's own commit, or its checkpoint if that has gone.
	entry storage.File
}

func (h history) segmentFor(wanted *int64) (s segment, err error) {
	versions := slices.AppendSeq(slices.Collect(maps.Keys(h.commits)), maps.Keys(h.checkpoints))
	if len(versions) == 0 {
		return s, fault.New(storage.Join(h.root, LogFolder), "the log has no commit and no whole checkpoint")
	}
	latest := slices.Max(versions)
	s.version = latest
	if wanted != nil {
		s.version = *wanted
	}
	if s.version < 0 || s.version > latest {
		return s, fault.New(h.root, "the table has no version %d; the latest is %d", s.version, latest)
	}
	for version := s.version; version >= 0; version-- {
		if s.checkpoint = h.checkpoints[version]; s.checkpoint != nil {
			break
		}
		commit, exists := h.commits[version]
		if !exists {
			return s, h.gap(s.version, version)
		}
		s.commits = append(s.commits, commit)
	}
	slices.Reverse(s.commits)
	if s.entry = h.commits[s.version]; s.entry.Path == "" {
		s.entry = s.checkpoint[0]
	}
	return s, nil
}

func (h history) gap(wanted, missing int64) error {
	later := slices.DeleteFunc(slices.Collect(maps.Keys(h.checkpoints)), func(version int64) bool { return version < wanted })
	if len(later) > 0 {
		return fault.New(h.root, "version %d can no longer be read, since the log has lost commit %d; the next that can is %d",
			wanted, missing, slices.Min(later))
	}
	return fault.New(storage.Join(h.root, LogFolder),
		"commit %d is missing, and no whole checkpoint stands in for it, so version %d cannot be read", missing, wanted)
}
