// Package tests3 is for tests: MinIO on loopback, behind the proxy of testcloud.
package tests3

import (
	"bytes"
	"context"
	"net/http"
	"net/http/httputil"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	_ "github.com/switchboard-dynamics/switchboard/internal/store/s3store" // serves the URLs of the stand-in
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// The one bucket that exists, and the server's settings.
const (
	Bucket    = "bucket"
	Region    = "eu-west-1"
	SecretKey = "secret-of-the-tests"
	accessKey = "tests"
)

// Storage is one server.
type Storage struct {
	*testcloud.Proxy
	// Client goes past the proxy.
	Client *s3.Client
	t      *testing.T
}

// Start points S3's clients, in this process and its children, at a new server. Without MinIO it skips the test.
// A start costs about a second, so let subtests share one.
func Start(t *testing.T) *Storage {
	t.Helper()
	address, transport := startMinIO(t), &http.Transport{DisableCompression: true, MaxIdleConnsPerHost: 64}
	t.Cleanup(transport.CloseIdleConnections)
	s := &Storage{t: t, Proxy: testcloud.StartProxy(t, &httputil.ReverseProxy{
		Transport: transport,
		// The signature covers Host, which stays.
		Rewrite:      func(r *httputil.ProxyRequest) { r.Out.URL.Scheme, r.Out.URL.Host = "http", address },
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	})}
	Aim(t, "http://"+s.Host)
	s.Client = s3.New(s3.Options{
		BaseEndpoint: new("http://" + address), UsePathStyle: true, Region: Region, Credentials: aws.CredentialsProviderFunc(credentials),
	})
	_, err := s.Client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: new(Bucket)})
	testgraph.Must(t, err)
	return s
}

// Aim replaces all of the machine's AWS settings by the tests' own, with this endpoint.
func Aim(t testing.TB, endpoint string) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "") // which restores it afterwards
			testgraph.Must(t, os.Unsetenv(name))
		}
	}
	for _, variable := range append(Credentials(), "AWS_ENDPOINT_URL="+endpoint, "AWS_REGION="+Region) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
}

// Credentials is the part of the environment that a worker needs of its own.
func Credentials() []string {
	return []string{
		"AWS_ACCESS_KEY_ID=" + accessKey, "AWS_SECRET_ACCESS_KEY=" + SecretKey,
		"AWS_EC2_METADATA_DISABLED=true", "AWS_CONFIG_FILE=" + os.DevNull, "AWS_SHARED_CREDENTIALS_FILE=" + os.DevNull,
	}
}

// URL returns the URL of a name in the bucket.
func URL(name string) string { return "s3://" + Bucket + "/" + name }

// Put stores an object and returns its URL.
func (s *Storage) Put(name string, content []byte) string {
	_, err := s.Client.PutObject(s.t.Context(), &s3.PutObjectInput{Bucket: new(Bucket), Key: &name, Body: bytes.NewReader(content)})
	testgraph.Must(s.t, err)
	return URL(name)
}

// Uploads counts the multipart uploads of a name that are neither complete nor aborted.
func (s *Storage) Uploads(name string) int {
	found, err := s.Client.ListMultipartUploads(s.t.Context(), &s3.ListMultipartUploadsInput{Bucket: new(Bucket), Prefix: &name})
	testgraph.Must(s.t, err)
	return len(found.Uploads)
}

// Sign must follow any change that Inject's function makes to a request.
func Sign(r *http.Request) {
	r.Header.Del("Expect") // a proxy need not pass it on
	keys, _ := credentials(r.Context())
	_ = v4.NewSigner(func(o *v4.SignerOptions) { o.DisableURIPathEscaping = true }).
		SignHTTP(r.Context(), keys, r, r.Header.Get("X-Amz-Content-Sha256"), "s3", Region, time.Now()) // or the server refuses it
}

func credentials(context.Context) (aws.Credentials, error) {
	return aws.Credentials{AccessKeyID: accessKey, SecretAccessKey: SecretKey}, nil
}
