package storage

import (
	"context"
	"slices"
	"strings"
)

// Store is an object store.
type Store struct {
	// Scheme starts its URLs, as "s3" does in s3://bucket/name. Aliases are other spellings of it.
	Scheme  string
	Aliases []string
	Backend Backend
	// AddressSetting, if the store has one, is where a server's address goes. It is advice for those who put that in a URL.
	AddressSetting string
	// Whereabouts, if set, is the store's share of WorkersAccess.
	Whereabouts func(ctx context.Context, dir string) (Access, error)
}

var stores []*Store

// Register adds a store. It is for init functions.
func Register(store Store) { stores = append(stores, &store) }

// storeNamed returns nil if no store has the scheme.
func storeNamed(scheme string) *Store {
	for _, store := range stores {
		if store.Scheme == scheme || slices.Contains(store.Aliases, scheme) {
			return store
		}
	}
	return nil
}

// storeOf returns the store of a URL and what follows its scheme, or nil for any other path.
func storeOf(path string) (store *Store, rest string) {
	scheme, rest, isURL := strings.Cut(path, "://")
	if !isURL {
		return nil, ""
	}
	return storeNamed(scheme), rest
}

// Disk is the backend of local paths. Tests wrap it to inject faults.
var Disk Backend = disk{}

// For returns the backend of a path.
func For(path string) Backend {
	if store, _ := storeOf(path); store != nil {
		return store.Backend
	}
	return Disk
}

// IsCloud reports whether path is in an object store.
func IsCloud(path string) bool {
	store, _ := storeOf(path)
	return store != nil
}

// supportedPaths is a phrase such as "a local path, gs:// or s3://".
func supportedPaths() string {
	kinds := []string{"a local path"}
	for _, store := range stores {
		kinds = append(kinds, store.Scheme+"://")
	}
	last := len(kinds) - 1
	if last == 0 {
		return kinds[0]
	}
	slices.Sort(kinds[1:])
	return strings.Join(kinds[:last], ", ") + " or " + kinds[last]
}
