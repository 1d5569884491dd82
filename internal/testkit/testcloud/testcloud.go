// Package testcloud is for tests: stand-ins for Google's services, and a proxy that injects faults, on loopback.
package testcloud

import (
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/fsouza/fake-gcs-server/fakestorage"

	_ "github.com/switchboard-dynamics/switchboard/internal/store/gcsstore" // serves the URLs of the stand-in
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// Bucket is the one bucket that exists.
const Bucket = "bucket"

// Storage is fake-gcs-server behind a Proxy.
type Storage struct {
	*fakestorage.Server
	*Proxy
	// SoftDelete makes every bucket say that it keeps deleted objects for a week.
	SoftDelete atomic.Bool

	mutex sync.Mutex
}

// Start points Google's clients, in this process and its children, at the stand-ins.
func Start(t *testing.T) *Storage {
	t.Helper()
	metadata := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(metadata.Close)
	t.Setenv("GCE_METADATA_HOST", metadata.Listener.Addr().String())
	t.Setenv("GOOGLE_CLOUD_UNIVERSE_DOMAIN", "googleapis.com")

	s := new(Storage)
	s.Proxy = StartProxy(t, http.HandlerFunc(s.serve))
	host := s.Host
	var err error
	s.Server, err = fakestorage.NewServerWithOptions(fakestorage.Options{
		NoListener: true, Scheme: "http", PublicHost: host, ExternalURL: "http://" + host,
	})
	testgraph.Must(t, err)
	s.CreateBucketWithOpts(fakestorage.CreateBucketOpts{Name: Bucket})
	t.Setenv("STORAGE_EMULATOR_HOST", host)
	return s
}

// Put stores an object and returns its URL.
func (s *Storage) Put(name string, content []byte) string {
	s.CreateObject(fakestorage.Object{ObjectAttrs: fakestorage.ObjectAttrs{BucketName: Bucket, Name: name}, Content: content})
	return URL(name)
}

// URL returns the URL of a name in the bucket.
func URL(name string) string { return "gs://" + Bucket + "/" + name }

// serve takes one request at a time, which makes preconditions atomic.
func (s *Storage) serve(w http.ResponseWriter, r *http.Request) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	switch {
	case s.SoftDelete.Load() && path.Dir(r.URL.Path) == "/storage/v1/b":
		_, _ = io.WriteString(w, `{"softDeletePolicy":{"retentionDurationSeconds":"604800","effectiveTime":"2024-03-01T00:00:00Z"}}`)
	case s.meetsPrecondition(r):
		s.HTTPHandler().ServeHTTP(w, r)
	default:
		w.WriteHeader(http.StatusPreconditionFailed)
	}
}

// meetsPrecondition checks ifGenerationMatch on deletes and copies, which the fake does not.
func (s *Storage) meetsPrecondition(r *http.Request) bool {
	wanted := r.URL.Query().Get("ifGenerationMatch")
	isCopy := strings.Contains(r.URL.Path, "/rewriteTo/")
	if wanted == "" || r.Method != http.MethodDelete && !isCopy {
		return true
	}
	const objects = "/b/" + Bucket + "/o/"
	object, err := s.GetObject(Bucket, r.URL.Path[strings.LastIndex(r.URL.Path, objects)+len(objects):])
	if err != nil {
		return !isCopy || wanted == "0"
	}
	return wanted == strconv.FormatInt(object.Generation, 10)
}
