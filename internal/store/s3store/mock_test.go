package s3store_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/storetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

// mockS3 is for what MinIO does not do.
func mockS3(t *testing.T, handler http.HandlerFunc) (storetest.Place, *testcloud.Proxy) {
	proxy := testcloud.StartProxy(t, handler)
	tests3.Aim(t, "http://"+proxy.Host)
	return storetest.At(t, tests3.URL("dir")), proxy
}

func signedFor(r *http.Request, region string) bool {
	return strings.Contains(r.Header.Get("Authorization"), "/"+region+"/s3/")
}

func TestS3FollowsABucketToItsRegionOnce(t *testing.T) {
	p, proxy := mockS3(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"e"`)
		if !signedFor(r, "sa-east-1") {
			w.Header().Set("X-Amz-Bucket-Region", "sa-east-1")
			w.WriteHeader(http.StatusMovedPermanently)
		}
	})
	for _, want := range []int{2, 1} {
		_, err := p.Stat(p.Ctx, p.Path("file"))
		must(t, err)
		if len(proxy.Requests()) != want {
			t.Errorf("want %d requests", want)
		}
	}
}

func TestWorkersGoWhereTheLauncherWent(t *testing.T) {
	p, proxy := mockS3(t, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("ETag", `"e"`) })
	if access, err := storage.WorkersAccess(p.Ctx, t.TempDir()); err != nil || access != (storage.Access{Launcher: access.Launcher}) {
		t.Errorf("a run without S3 has %+v, %v", access, err)
	}
	access, err := storage.WorkersAccess(storage.Access{RequesterPays: true}.In(p.Ctx), p.Dir)
	must(t, err)

	mockS3(t, http.NotFound)
	t.Setenv("AWS_REGION", "")
	_, err = p.Stat(access.In(p.Ctx), p.Path("file"))
	must(t, err)
	r := proxy.Requests()[0]
	if !signedFor(r.Request, tests3.Region) || r.Header.Get("X-Amz-Request-Payer") != "requester" ||
		r.URL.Path != "/bucket/dir/file" {
		t.Errorf("got %s with %v", r.URL, r.Header)
	}
}

func TestEndpointsThatAreNotS3(t *testing.T) {
	p, _ := mockS3(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "<html><body>Console</body></html>") })
	_, err := p.Stat(p.Ctx, p.Path("file"))
	p.Says(err, "no ETag", "AWS_ENDPOINT_URL")
	_, err = p.List(p.Ctx, p.Dir, nil)
	p.Says(err, "no listing", "AWS_ENDPOINT_URL")

	p, _ = mockS3(t, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, "<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>")
	})
	_, err = p.List(p.Ctx, p.Dir, nil)
	p.Says(err, "cut the listing short")

	p, _ = mockS3(t, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, "<ListBucketResult><IsTruncated>false</IsTruncated><Contents><Key>dir/a/b</Key></Contents></ListBucketResult>")
	})
	_, err = p.List(p.Ctx, p.Dir+"//a", nil)
	p.Says(err, "two slashes")

	down := httptest.NewServer(http.NotFoundHandler())
	down.Close()
	tests3.Aim(t, down.URL)
	_, err = p.Stat(p.Ctx, p.Path("file"))
	p.Says(err, "cannot reach S3 at "+down.URL, "refused")
}

func TestS3ProfilesAndTheirFailures(t *testing.T) {
	p, proxy := mockS3(t, func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("ETag", `"e"`) })
	t.Setenv("AWS_CONFIG_FILE", testgraph.WriteFile(t, "config",
		"[profile good]\nregion = ca-central-1\naws_access_key_id = of-profile\naws_secret_access_key = s\n"+
			"[profile expired]\ncredential_process = false\n"))
	for _, name := range []string{"AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"} {
		must(t, os.Unsetenv(name))
	}
	t.Setenv("AWS_PROFILE", "good")
	_, err := p.Stat(p.Ctx, p.Path("file"))
	must(t, err)
	if r := proxy.Requests()[0]; !signedFor(r.Request, "ca-central-1") || !strings.Contains(r.Header.Get("Authorization"), "of-profile") {
		t.Errorf("got %v", r.Header)
	}
	t.Setenv("AWS_PROFILE", "expired")
	_, err = p.Stat(p.Ctx, p.Path("file"))
	p.Says(err, "cannot get AWS credentials")
	if len(proxy.Requests()) > 0 {
		t.Error("it went on without credentials")
	}
}
