package allstores_test

import (
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/golist"
)

func TestAbsolute(t *testing.T) {
	for given, want := range map[string]string{
		"gs://b/x/": "gs://b/x", "s3://b/": "s3://b", "s3a://b/x": "s3://b/x", "s3n://b/a:b@c": "s3://b/a:b@c", "/a/../s3://b": "/s3:/b",
		"s3://":     "s3://: the URL names no bucket",
		"gs:///x":   "gs:///x: the URL names no bucket",
		"s3:/b/x":   "s3:/b/x: a URL starts with s3://",
		"S3://b":    "S3://b: S3:// is not supported; use a local path, gs:// or s3://",
		"s3://b*/x": "s3://b*/x: the URL must start with one bucket's name",
		"s3://localhost:9000/b": "s3://localhost:9000/b: the URL must start with a bucket's name; " +
			"the address of a store goes in AWS_ENDPOINT_URL",
		"s3a://key:se/cret@b/edge": "s3://...@b/edge: a URL cannot hold credentials",
	} {
		if got, err := storage.Absolute(given); err == nil && got != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %q, %v; want %s", given, got, err, want)
		}
	}
}

// The SDKs are slow to link, so only the packages that users import may bring them along, and those must.
// Their own tests cannot show it, since the stand-ins register the stores too.
func TestWhoLinksTheSDKs(t *testing.T) {
	for packages, want := range map[string]bool{
		"pipelines": true, "transforms/edges": true, "transforms/results": true,
		"internal/store/storage": false, "internal/source/...": false, "internal/analysis/...": false,
		"internal/model/...": false, "internal/present/...": false, "internal/testkit/testlake": false,
	} {
		linked := golist.Linked(t, packages)
		for _, store := range []string{
			golist.Module + "internal/store/gcsstore", "cloud.google.com/go/storage",
			golist.Module + "internal/store/s3store", "github.com/aws/aws-sdk-go-v2/service/s3",
		} {
			if got := linked[store]; got != want {
				t.Errorf("%s links %s: %t, want %t", packages, store, got, want)
			}
		}
	}
}
