package storage

import (
	"cmp"
	"context"
	"crypto/rand"
)

// Access is what a caller needs, besides credentials, to use object stores. It
// travels in contexts, and to workers in job graphs, so it holds no secret.
type Access struct {
	// RequesterPays accepts the charges of buckets in S3.
	RequesterPays bool
	// BillingProject is charged for requests to Cloud Storage.
	BillingProject string
	// S3Endpoint and S3Region take the place of those in a process's own settings.
	S3Endpoint, S3Region string
	// Launcher names the process that has pinned the files, so that a worker can tell whether it is another.
	Launcher string
}

var thisProcess = rand.Text()

type accessKey struct{}

// Add returns a, with the settings of other where it has none.
func (a Access) Add(other Access) Access {
	return Access{
		a.RequesterPays || other.RequesterPays, cmp.Or(a.BillingProject, other.BillingProject),
		cmp.Or(a.S3Endpoint, other.S3Endpoint), cmp.Or(a.S3Region, other.S3Region), cmp.Or(a.Launcher, other.Launcher),
	}
}

// In returns a context whose storage calls use these settings.
func (a Access) In(ctx context.Context) context.Context {
	return context.WithValue(ctx, accessKey{}, a.Add(AccessOf(ctx)))
}

// AccessOf returns the settings that In has put in ctx.
func AccessOf(ctx context.Context) Access {
	access, _ := ctx.Value(accessKey{}).(Access)
	return access
}

// WorkersAccess returns what lets other processes reach the objects that this one has used, and those below dir.
func WorkersAccess(ctx context.Context, dir string) (Access, error) {
	access := AccessOf(ctx)
	for _, store := range stores {
		if store.Whereabouts == nil {
			continue
		}
		whereabouts, err := store.Whereabouts(ctx, dir)
		if err != nil {
			return Access{}, err
		}
		access = access.Add(whereabouts)
	}
	return access.Add(Access{Launcher: thisProcess}), nil
}
