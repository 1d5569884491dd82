package gcsstore

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"sync"

	gcs "cloud.google.com/go/storage"
	"google.golang.org/api/googleapi"

	"github.com/switchboard-dynamics/switchboard/internal/store/objects"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// clients holds one client for each endpoint; only tests use a second.
var clients = struct {
	sync.Mutex
	byEmulator map[string]*gcs.Client
}{byEmulator: map[string]*gcs.Client{}}

// locate splits a gs:// URL into its bucket and object name.
func locate(ctx context.Context, url string) (*gcs.BucketHandle, string, error) {
	bucket, name, err := storage.SplitURL(url)
	if err != nil {
		return nil, "", err
	}
	clients.Lock()
	defer clients.Unlock()
	emulator := os.Getenv("STORAGE_EMULATOR_HOST")
	client := clients.byEmulator[emulator]
	if client == nil {
		if client, err = gcs.NewClient(context.Background(), gcs.WithJSONReads()); err != nil {
			err = fmt.Errorf("cannot sign in to Cloud Storage (try gcloud auth application-default login): %w", err)
			return nil, "", storage.Describe(url, err)
		}
		clients.byEmulator[emulator] = client
	}
	retrying := client.Bucket(bucket).Retryer(
		gcs.WithMaxAttempts(objects.MaxAttempts), gcs.WithBackoff(objects.Backoff), gcs.WithErrorFunc(isTransient),
	)
	return retrying.UserProject(storage.AccessOf(ctx).BillingProject), name, nil
}

// isTransient adds connections closed without a reply to the client's own list.
func isTransient(err error) bool { return gcs.ShouldRetry(err) || errors.Is(err, io.EOF) }

// translate translates the client's errors into those of package storage. unmet is what
// a failed precondition means to the caller.
func translate(url string, err, unmet error) error {
	api, isAPI := errors.AsType[*googleapi.Error](err)
	switch {
	case errors.Is(err, gcs.ErrBucketNotExist):
		err = errors.New("the bucket does not exist")
	case errors.Is(err, gcs.ErrObjectNotExist) || isAPI && api.Code == http.StatusNotFound:
		err = fs.ErrNotExist
	case isAPI && api.Code == http.StatusPreconditionFailed:
		err = unmet
	case isAPI && api.Code == http.StatusBadRequest && strings.Contains(strings.ToLower(api.Message+api.Body), "requester pays"):
		err = errors.New("the bucket charges those who use it; --billing-project names the project that pays")
	case isAPI && api.Code == http.StatusForbidden:
		err = fmt.Errorf("%w by Cloud Storage: %s", fs.ErrPermission, api.Message)
	case isAPI:
		//nolint:staticcheck // a proper name
		err = fmt.Errorf("Cloud Storage answered %d %s: %s", api.Code, http.StatusText(api.Code), api.Message)
	}
	return storage.Describe(url, err)
}
