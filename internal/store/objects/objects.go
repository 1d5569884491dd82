// Package objects is what the object stores share: listing by prefix, downloads that survive a cut, and retries.
package objects

import (
	"context"
	"errors"
	"path"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// WriteToken is the metadata key that tells our own upload from another's.
const WriteToken = "switchboard-write"

// Folderless is a store whose folders are only the starts of names.
type Folderless struct{}

// Swap is unsupported.
func (Folderless) Swap(context.Context, ...storage.Swap) error { return errors.ErrUnsupported }

// Prune has nothing to do.
func (Folderless) Prune(string) {}

// Selection is the objects below Dir that a listing is to return.
type Selection struct {
	Dir  string
	Skip storage.Skip
	// pattern, if set, must match an object or a folder above it. All that it matches begins with Start.
	pattern, Start string
}

// Takes reports whether an object, named relative to Dir, is selected.
func (s Selection) Takes(relative string) bool {
	if relative == "" || s.Skip.Part(s.Dir, strings.TrimSuffix(relative, "/")) != "" {
		return false
	}
	// Consoles and Hadoop write objects that stand for folders.
	if strings.HasSuffix(relative, "/") || strings.HasSuffix(relative, "_$folder$") {
		return false
	}
	for ; s.pattern != "" && relative != "." && relative != "/"; relative = path.Dir(relative) {
		if doublestar.MatchUnvalidated(s.pattern, relative) {
			return true
		}
	}
	return s.pattern == ""
}

// Lister is a store's one way of listing.
type Lister func(context.Context, Selection) ([]storage.File, error)

// Glob is storage.Backend's, for a store that can list.
func Glob(ctx context.Context, pattern string, skip storage.Skip, list Lister) ([]storage.File, error) {
	scheme, rest, _ := strings.Cut(pattern, "://")
	base, rest := doublestar.SplitPattern(rest)
	if base == "." || !doublestar.ValidatePattern(rest) {
		return nil, storage.Describe(pattern, doublestar.ErrBadPattern)
	}
	start := rest[:max(0, strings.IndexAny(rest, `*?[{\`))]
	return list(ctx, Selection{Dir: scheme + "://" + base, Skip: skip, pattern: rest, Start: start})
}

// AsPrefix returns what the names below a folder start with.
func AsPrefix(folder string) string {
	if folder == "" {
		return ""
	}
	return folder + "/"
}
