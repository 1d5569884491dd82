package s3store_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/switchboard-dynamics/switchboard/internal/store/s3store"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/storetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

var must = testgraph.Must

func TestContract(t *testing.T) {
	server := tests3.Start(t)
	server.Inject(testcloud.Flaky(testgraph.Seeded(1)))
	t.Run("flaky", func(t *testing.T) { storetest.Contract(t, tests3.URL("flaky")) })
	server.Inject(nil)
	storetest.Contract(t, tests3.URL("sound"))
}

func TestS3(t *testing.T) {
	server := tests3.Start(t)
	for name, check := range map[string]func(storetest.Place, *tests3.Storage){
		"multipart": checkMultipart, "aborts": checkAborts, "retries": checkRetries, "stalls": checkStalls, "pages": checkPages,
		"unconditional": checkUnconditional, "careless": checkCareless, "narrow": checkNarrowPermissions,
		"refusals": checkRefusals, "ages": checkAges,
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("AWS_ENDPOINT_URL_S3", "http://"+server.Host+"/") // and so a client that has learnt nothing
			t.Setenv("AWS_ENDPOINT_URL", "http://"+server.Host+"/"+name)
			server.Inject(nil)
			server.Requests()
			check(storetest.At(t, tests3.URL(name)), server)
		})
	}
}

func operation(r *http.Request) string {
	query := r.URL.Query()
	switch {
	case query.Has("x-id"):
		return query.Get("x-id")
	case query.Has("uploads"):
		return "CreateMultipartUpload"
	case query.Has("uploadId"):
		return "CompleteMultipartUpload"
	case query.Has("list-type"):
		return "ListObjects"
	}
	return "HeadObject"
}

func count(requests []testcloud.Request, op string) (n int) {
	for _, request := range requests {
		if operation(request.Request) == op {
			n++
		}
	}
	return n
}

// inTurn gives the requests of each operation its faults, one after another.
func inTurn(faults map[string][]testcloud.Fault) func(*http.Request) testcloud.Fault {
	return func(r *http.Request) (fault testcloud.Fault) {
		if left := faults[operation(r)]; len(left) > 0 {
			fault, faults[operation(r)] = left[0], left[1:]
		}
		return fault
	}
}

// ignoring makes the server one that does not know some headers.
func ignoring(headers ...string) func(*http.Request) testcloud.Fault {
	return func(r *http.Request) testcloud.Fault {
		for _, header := range headers {
			r.Header.Del(header)
		}
		tests3.Sign(r)
		return testcloud.None
	}
}

const partSize = 8 << 20

func checkMultipart(p storetest.Place, server *tests3.Storage) {
	content := storetest.Noise(partSize + 1000)
	server.Inject(inTurn(map[string][]testcloud.Fault{
		"UploadPart": {testcloud.None, testcloud.Unavailable, testcloud.LoseReply}, "UploadPartCopy": {testcloud.LateError},
		"CompleteMultipartUpload": {testcloud.LateError, testcloud.LoseReply},
	}))
	file := p.Put("large", content)
	before := *s3store.CopiedPart
	defer func() { *s3store.CopiedPart = before }()
	*s3store.CopiedPart = 5 << 20
	must(p.T, p.Publish(p.Ctx, file, p.Path("copy")))
	requests := server.Requests()
	parts, copies := count(requests, "UploadPart"), count(requests, "UploadPartCopy")
	if parts != 4 || copies != 3 || count(requests, "GetObject") > 0 {
		p.Errorf("got %d uploads and %d copies of parts", parts, copies)
	}
	p.Holds("copy", content)
}

func checkAborts(p storetest.Place, server *tests3.Storage) {
	const name = "aborts/large"
	content := storetest.Noise(partSize + 1)
	for _, want := range []error{storetest.ErrGivenUp, context.Canceled, fs.ErrPermission, fs.ErrExist} {
		ctx, cancel := context.WithCancel(p.Ctx)
		p.Want("the write", p.Create(ctx, tests3.URL(name), func(w io.Writer) error {
			if _, err := w.Write(content); err != nil || server.Uploads(name) != 1 {
				p.Errorf("a full part was not sent at once: %v", err)
			}
			switch {
			case errors.Is(want, storetest.ErrGivenUp):
				return want
			case errors.Is(want, context.Canceled):
				cancel()
			case errors.Is(want, fs.ErrPermission):
				server.Inject(inTurn(map[string][]testcloud.Fault{"UploadPart": {testcloud.Forbid}}))
			default: // a rival comes between our look and our last request
				server.Inject(func(r *http.Request) testcloud.Fault {
					if operation(r) == "CompleteMultipartUpload" {
						server.Put(name, []byte("rival"))
					}
					return testcloud.None
				})
			}
			return nil
		}), want)
		cancel()
		if server.Uploads(name) != 0 {
			p.Errorf("%v: the upload was not aborted", want)
		}
		if !errors.Is(want, fs.ErrExist) {
			p.Lacks("large")
		}
	}
	p.Holds("large", []byte("rival"))
}

func checkRetries(p storetest.Place, server *tests3.Storage) {
	file := p.Put("file", []byte("first"))
	server.Inject(inTurn(map[string][]testcloud.Fault{
		"PutObject": {testcloud.Conflict, testcloud.LoseReply, testcloud.LoseReply}, "DeleteObject": {testcloud.Unsupported},
	}))
	must(p.T, storage.Replace(p.Ctx, file, []byte("second")))
	must(p.T, p.Remove(p.Ctx, p.Put("other", nil)))
	p.Holds("file", []byte("second"))
	p.Lacks("other")

	// The SDK's own retries would stop after a hundred in all.
	server.Inject(func(*http.Request) testcloud.Fault { return testcloud.Unavailable })
	for range 13 {
		server.Requests()
		_, err := p.List(p.Ctx, p.Dir, nil)
		p.Says(err, p.Dir, "503 SlowDown")
		if len(server.Requests()) != 10 {
			p.Fatal("want ten attempts")
		}
	}
}

func checkStalls(p storetest.Place, server *tests3.Storage) {
	defer func(before time.Duration) { *s3store.LongestStall = before }(*s3store.LongestStall)
	*s3store.LongestStall = 200 * time.Millisecond
	content := storetest.Noise(1000)
	server.Put("stalls/file", content)
	server.Inject(func(r *http.Request) testcloud.Fault {
		if r.Header.Get("Range") == "bytes=0-999" {
			return testcloud.Stall
		}
		return testcloud.None
	})
	p.Holds("file", content)
	if !slices.ContainsFunc(server.Requests(), func(r testcloud.Request) bool { return r.Header.Get("Range") == "bytes=500-999" }) {
		p.Error("the download did not go on from where it stalled")
	}
}

func checkPages(p storetest.Place, server *tests3.Storage) {
	for i := range 20 {
		server.Put(fmt.Sprint("pages/b/_log/", i), nil)
	}
	for _, name := range []string{"a", "b/_log0", "b/c", "b/d", "b_$folder$", "e/", "f"} {
		server.Put("pages/"+name, nil)
	}
	server.Inject(func(r *http.Request) testcloud.Fault {
		r.URL.RawQuery += "&max-keys=2"
		return ignoring()(r)
	})
	got := p.Names(p.List(p.Ctx, p.Dir, func(_, name string) bool { return name == "_log" }))
	if pages := len(server.Requests()); got != "a b/_log0 b/c b/d f" || pages < 4 || pages > 5 {
		p.Errorf("got %s in %d pages", got, pages)
	}
	aliased := strings.Replace(p.Path("b/_log/1?"), "s3:", "s3a:", 1)
	if got := p.Names(p.Glob(p.Ctx, aliased, nil)); len(strings.Fields(got)) != 10 || strings.Contains(got, ":") {
		p.Errorf("got %s", got)
	}
}

func checkUnconditional(p storetest.Place, server *tests3.Storage) {
	url := server.Put("unconditional/file", []byte("first"))
	for _, header := range []string{"If-None-Match", "If-Match"} {
		server.Inject(ignoring(header))
		p.Says(storage.WriteFile(p.Ctx, url, []byte("second")), url, "does not honour conditional writes")
		p.Holds("file", []byte("first"))
	}
	if got := p.Names(p.List(p.Ctx, p.Dir, nil)); got != "file" {
		p.Errorf("the folder has %s", got)
	}
}

// checkCareless is for a store that passes the probe, and heeds nothing else.
func checkCareless(p storetest.Place, server *tests3.Storage) {
	large, old := p.Put("large", storetest.Noise(1<<20+1)), p.Put("file", []byte("older"))
	server.Put("careless/file", []byte("newer"))
	server.Inject(ignoring("If-Match", "If-None-Match", "Range"))
	_, err := storage.ReadRange(p.Ctx, old, 0, old.Size)
	p.Want("reading", err, storage.ErrChanged)
	_, err = storage.ReadRange(p.Ctx, large, 5, 5)
	p.Says(err, "does not serve the range")
	p.Want("publishing", p.Publish(p.Ctx, large, old.Path), fs.ErrExist)
	p.Want("removing", p.Remove(p.Ctx, old), nil)
	p.Holds("file", []byte("newer"))

	// Another takes the name between a delete and its repeat.
	gone, deleted := p.Put("reused", []byte("older")), false
	server.Inject(func(r *http.Request) testcloud.Fault {
		if deleted {
			server.Put("careless/reused", []byte("newer"))
		}
		if deleted = operation(r) == "DeleteObject"; deleted {
			return testcloud.LoseReply
		}
		return testcloud.None
	})
	must(p.T, p.Remove(p.Ctx, gone))
	p.Holds("reused", []byte("newer"))
}

// checkNarrowPermissions plays Amazon for a caller who may list only one folder.
func checkNarrowPermissions(p storetest.Place, server *tests3.Storage) {
	file := p.Put("file", nil)
	server.Inject(func(r *http.Request) testcloud.Fault {
		if op := operation(r); op == "HeadObject" || op == "ListObjects" && !strings.HasPrefix(r.URL.Query().Get("prefix"), "narrow/") {
			return testcloud.Forbid
		}
		return testcloud.None
	})
	p.Lacks("summary.json")
	_, err := p.Stat(p.Ctx, p.Dir)
	p.Want("the folder", err, fs.ErrNotExist)
	p.Want("removing what has gone", p.Remove(p.Ctx, storage.File{Path: p.Path("gone"), ETag: file.ETag}), nil)
	for _, url := range []string{file.Path, tests3.URL("other")} {
		_, err = p.Stat(p.Ctx, url)
		p.Want(url, err, fs.ErrPermission)
	}
}

func checkRefusals(p storetest.Place, server *tests3.Storage) {
	file := p.Put("file", []byte("content"))
	_, err := p.List(p.Ctx, "s3://absent/a", nil)
	p.Says(err, "s3://absent/a: the bucket does not exist")
	p.Says(storage.WriteFile(p.Ctx, "s3://absent/a", nil), "s3://absent/a: the bucket does not exist")
	p.Says(storage.WriteFile(p.Ctx, p.Dir+"//a", nil), "two slashes")
	server.Inject(inTurn(map[string][]testcloud.Fault{"GetObject": {testcloud.Archived}}))
	_, err = storage.ReadRange(p.Ctx, file, 0, 1)
	p.Says(err, file.Path, "restore it from Glacier")

	_, err = server.Client.PutObject(p.Ctx, &s3.PutObjectInput{
		Bucket: new(tests3.Bucket), Key: new("refusals/folder"), ContentType: new("application/x-directory"),
	})
	must(p.T, err)
	p.Lacks("folder")

	noKeys := []string{"AWS_ACCESS_KEY_ID", "", "AWS_SECRET_ACCESS_KEY", ""}
	read := func(name string, settings ...string) (err error) {
		p.Run(name, func(t *testing.T) {
			for pair := range slices.Chunk(settings, 2) {
				t.Setenv(pair[0], pair[1])
			}
			_, _, err = storage.ReadFile(p.Ctx, file.Path)
		})
		return err
	}
	p.Says(read("key", "AWS_ACCESS_KEY_ID", "other"), file.Path, "does not know the access key")
	p.Says(read("secret", "AWS_SECRET_ACCESS_KEY", "other"), "check AWS_SECRET_ACCESS_KEY")
	p.Says(read("profile", "AWS_PROFILE", "absent"), "absent")
	p.Says(read("no keys", noKeys...), "no AWS credentials were found")
	p.Says(read("no scheme", "AWS_ENDPOINT_URL_S3", server.Host), "AWS_ENDPOINT_URL looks like")
	p.Says(read("password", "AWS_ENDPOINT_URL_S3", "http://a:b@"+server.Host), "cannot hold credentials")
	p.Says(read("https", "AWS_ENDPOINT_URL_S3", "https://"+server.Host), "cannot reach S3 at https://")
	must(p.T, read("no region", "AWS_REGION", ""))
	must(p.T, read("other region", "AWS_REGION", "ap-south-1"))

	policy := `{"Version": "2012-10-17", "Statement": [` +
		`{"Effect": "Allow", "Principal": "*", "Action": "s3:GetObject", "Resource": "arn:aws:s3:::bucket/refusals/*"}]}`
	_, err = server.Client.PutBucketPolicy(p.Ctx, &s3.PutBucketPolicyInput{Bucket: new(tests3.Bucket), Policy: &policy})
	must(p.T, errors.Join(err, read("public", noKeys...)))
}

func checkAges(p storetest.Place, _ *tests3.Storage) {
	older := p.Put("older", nil)
	time.Sleep(time.Until(time.Now().Truncate(time.Second).Add(time.Second)))
	newer := p.Put("newer", nil)
	if !p.Predates(p.Ctx, older, newer) || p.Predates(p.Ctx, newer, older) || !p.Predates(p.Ctx, newer, newer) || newer.Is(older) {
		p.Errorf("%v and %v are confused", older, newer)
	}
}
