// Package s3store is Amazon S3, or a store that speaks its protocol. Importing it makes package storage serve s3:// paths.
//
// A file's version is its ETag alone. Times would not do: listings and HEAD give them differently.
package s3store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/switchboard-dynamics/switchboard/internal/store/objects"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const scheme = "s3"

func init() {
	storage.Register(storage.Store{
		Scheme:         scheme,
		Aliases:        []string{"s3a", "s3n"}, // Hadoop's names for it
		Backend:        backend{},
		AddressSetting: "AWS_ENDPOINT_URL",
		Whereabouts:    whereabouts,
	})
}

type backend struct{ objects.Folderless }

func bare(etag *string) string { return strings.Trim(aws.ToString(etag), `"`) }

func quoted(etag string) *string { return new(`"` + etag + `"`) }

func (o s3Object) file(size *int64, etag *string) (storage.File, error) {
	if bare(etag) == "" {
		err := errors.New("the store gives no ETag, by which to pin the object; is AWS_ENDPOINT_URL that of its S3 API?")
		return storage.File{}, storage.Describe(o.url(), err)
	}
	return storage.File{Path: o.url(), Size: aws.ToInt64(size), ETag: bare(etag)}, nil
}

func (o s3Object) headOnce(ctx context.Context, route s3Route) (*s3.HeadObjectOutput, error) {
	return o.client.HeadObject(ctx, &s3.HeadObjectInput{Bucket: &o.name, Key: &o.key}, route)
}

func (o s3Object) head(ctx context.Context) (found *s3.HeadObjectOutput, err error) {
	err = o.try(ctx, func(route s3Route) error {
		found, err = o.headOnce(ctx, route)
		return err
	})
	return found, err
}

func (backend) Stat(ctx context.Context, url string) (storage.File, error) {
	object, err := locate(ctx, url)
	if err != nil {
		return storage.File{}, err
	}
	if object.key == "" {
		return storage.File{}, storage.Describe(url, fs.ErrNotExist)
	}
	found, err := object.head(ctx)
	if status := replyOf(err).status; status == http.StatusForbidden || status == http.StatusBadRequest {
		err = object.explainRefusal(ctx, err)
	}
	switch {
	case err != nil:
		return storage.File{}, object.describe(err)
	case aws.ToInt64(found.ContentLength) == 0 && strings.HasPrefix(aws.ToString(found.ContentType), "application/x-directory"):
		return storage.File{}, storage.Describe(url, fs.ErrNotExist)
	}
	return object.file(found.ContentLength, found.ETag)
}

// explainRefusal asks a listing what a HEAD does not say. S3 also refuses the
// HEAD of a missing key to a caller who may list only some folders.
func (o s3Object) explainRefusal(ctx context.Context, refusal error) error {
	first, err := o.firstKey(ctx, o.key)
	if err == nil && first != o.key {
		return fs.ErrNotExist
	}
	if replyOf(err).code == "AccessDenied" {
		if below, err := o.firstKey(ctx, o.key+"/"); err == nil && below != "" {
			return fs.ErrNotExist
		}
	}
	if err != nil {
		return err
	}
	return refusal
}

func (backend) Open(ctx context.Context, file storage.File, offset, length int64) (io.ReadCloser, error) {
	object, err := locate(ctx, file.Path)
	if err != nil {
		return nil, err
	}
	return objects.OpenRange(ctx, file, offset, length, func(offset, length int64) (io.ReadCloser, error) {
		body, err := object.download(ctx, file, offset, length)
		return body, object.describe(err)
	})
}

func byteRange(offset, length int64) string { return fmt.Sprintf("%d-%d", offset, offset+length-1) }

// download checks the reply too, for a store that ignores the condition or the range.
func (o s3Object) download(ctx context.Context, file storage.File, offset, length int64) (io.ReadCloser, error) {
	var got *s3.GetObjectOutput
	wanted := byteRange(offset, length)
	err := o.try(ctx, func(route s3Route) (err error) {
		request := &s3.GetObjectInput{Bucket: &o.name, Key: &o.key, IfMatch: quoted(file.ETag), Range: new("bytes=" + wanted)}
		got, err = o.client.GetObject(ctx, request, route)
		return err
	})
	switch reply := replyOf(err); {
	case reply.isMissing():
		return nil, fmt.Errorf("%w: it is gone", storage.ErrChanged)
	case reply.isUnmet() || reply.status == http.StatusRequestedRangeNotSatisfiable:
		return nil, storage.ErrChanged
	case err != nil:
		return nil, err
	case bare(got.ETag) != file.ETag:
		err = storage.ErrChanged
	case length < file.Size && !strings.HasPrefix(aws.ToString(got.ContentRange), "bytes "+wanted+"/"):
		err = errors.New("the store does not serve the range that was asked for")
	default:
		return got.Body, nil
	}
	got.Body.Close()
	return nil, err
}

// Remove looks before each attempt, because MinIO and others ignore the condition on a delete.
func (backend) Remove(ctx context.Context, file storage.File) error {
	object, err := locate(ctx, file.Path)
	if err != nil {
		return err
	}
	remove := func(condition *string) error {
		return object.try(ctx, func(route s3Route) error {
			now, err := object.headOnce(ctx, route)
			if err == nil && bare(now.ETag) == file.ETag {
				request := &s3.DeleteObjectInput{Bucket: &object.name, Key: &object.key, IfMatch: condition}
				_, err = object.client.DeleteObject(ctx, request, route)
			}
			return err
		})
	}
	if err = remove(quoted(file.ETag)); replyOf(err).status == http.StatusNotImplemented {
		err = remove(nil)
	}
	if object.isAbsent(ctx, err) || replyOf(err).isUnmet() {
		return nil
	}
	return object.describe(err)
}

// isAbsent reports whether err is how a HEAD says that there is no such object.
func (o s3Object) isAbsent(ctx context.Context, err error) bool {
	reply := replyOf(err)
	return reply.isMissing() || reply.status == http.StatusForbidden && errors.Is(o.explainRefusal(ctx, err), fs.ErrNotExist)
}

// Predates goes by whole seconds, which is all that S3's times have.
func (backend) Predates(ctx context.Context, file, other storage.File) bool {
	var seconds [2]int64
	for i, path := range []string{file.Path, other.Path} {
		object, err := locate(ctx, path)
		if err != nil {
			return false
		}
		found, err := object.head(ctx)
		if err != nil || i == 1 && bare(found.ETag) != other.ETag {
			return false
		}
		seconds[i] = aws.ToTime(found.LastModified).Unix()
	}
	return seconds[0] <= seconds[1]
}
