package s3store

import (
	"bytes"
	"context"
	"crypto/md5"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"strings"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/switchboard-dynamics/switchboard/internal/store/objects"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// s3Write is a write on one condition: that the object has a certain ETag or, with none, is not there.
type s3Write struct {
	s3Object
	replaces string
	token    string
}

var errDoubledSlash = errors.New("the path has two slashes in a row; leave one out")

func startWrite(ctx context.Context, url, replaces string) (s3Write, error) {
	object, err := locate(ctx, url)
	if err != nil {
		return s3Write{}, err
	}
	if strings.Contains("/"+object.key, "//") { // some stores would drop one, and Hadoop cannot read such a name
		return s3Write{}, storage.Describe(url, errDoubledSlash)
	}
	return s3Write{object, replaces, rand.Text()}, object.describe(object.checkConditions(ctx))
}

func (backend) Create(ctx context.Context, url string, write func(io.Writer) error) error {
	return upload(ctx, url, "", write)
}

func (backend) Replace(ctx context.Context, old storage.File, write func(io.Writer) error) error {
	return upload(ctx, old.Path, old.ETag, write)
}

func upload(ctx context.Context, url, replaces string, write func(io.Writer) error) error {
	w, err := startWrite(ctx, url, replaces)
	if err != nil {
		return err
	}
	content := &partWriter{ctx: ctx, upload: multipart{s3Write: w}}
	defer content.upload.abort(ctx)
	if err := write(content); err != nil {
		return storage.Describe(url, err)
	}
	return content.finish()
}

// Publish does without CopyObject, which stops at 5 GiB, and whose condition on the new name many stores ignore.
func (backend) Publish(ctx context.Context, file storage.File, url string) error {
	const small = 1 << 20
	var err error
	if file.Size > small {
		err = copyInParts(ctx, file, url)
	} else if data, readErr := storage.ReadRange(ctx, file, 0, file.Size); readErr == nil {
		err = storage.WriteFile(ctx, url, data)
	} else {
		err = readErr
	}
	if errors.Is(err, storage.ErrChanged) {
		return storage.Describe(file.Path, fs.ErrNotExist)
	}
	return err
}

func (w s3Write) conditions() (ifMatch, ifNoneMatch *string) {
	if w.replaces == "" {
		return nil, new("*")
	}
	return quoted(w.replaces), nil
}

func (w s3Write) metadata() map[string]string { return map[string]string{objects.WriteToken: w.token} }

func checksum(data []byte) *string {
	sum := md5.Sum(data)
	return new(base64.StdEncoding.EncodeToString(sum[:]))
}

func (w s3Write) putOnce(ctx context.Context, data []byte, route s3Route) error {
	request := &s3.PutObjectInput{
		Bucket: &w.name, Key: &w.key, Body: bytes.NewReader(data), ContentMD5: checksum(data), Metadata: w.metadata(),
	}
	request.IfMatch, request.IfNoneMatch = w.conditions()
	_, err := w.client.PutObject(ctx, request, route)
	return err
}

func (w s3Write) put(ctx context.Context, data []byte) error {
	return w.settle(ctx, w.try(ctx, func(route s3Route) error {
		if w.replaces != "" { // MinIO takes If-Match as met by an object that has gone
			if err := w.look(ctx, route); err != nil {
				return err
			}
		}
		return w.putOnce(ctx, data, route)
	}))
}

var errUnmet = errors.New("the condition is not met")

// look checks the condition just before a request on which some stores ignore it.
func (w s3Write) look(ctx context.Context, route s3Route) error {
	found := ""
	if now, err := w.headOnce(ctx, route); err == nil {
		found = bare(now.ETag)
	} else if !w.isAbsent(ctx, err) {
		return err
	}
	if found != w.replaces {
		return errUnmet
	}
	return nil
}

// settle says how a write has ended. The object in its way may be an attempt of ours whose reply was lost.
func (w s3Write) settle(ctx context.Context, err error) error {
	reply := replyOf(err)
	unmet := errors.Is(err, errUnmet) || reply.isUnmet() || reply.isMissing() && w.replaces != ""
	if !unmet && reply.status != http.StatusNotFound {
		return w.describe(err)
	}
	now, headErr := w.head(ctx)
	switch {
	case headErr == nil && now.Metadata[objects.WriteToken] == w.token:
		return nil
	case headErr != nil && !w.isAbsent(ctx, headErr):
		err = headErr
	case unmet && w.replaces == "":
		err = fs.ErrExist
	case unmet:
		err = storage.ErrChanged
	}
	return w.describe(err)
}
