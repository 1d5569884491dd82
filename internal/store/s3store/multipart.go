package s3store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// mostParts is S3's limit for one upload.
const mostParts = 10_000

// multipart is an upload that starts with its first part. S3 charges for the parts until it is completed or aborted.
type multipart struct {
	s3Write
	id    *string
	parts []types.CompletedPart
}

// add has send store the next part, and return its ETag.
func (m *multipart) add(ctx context.Context, send func(number *int32, route s3Route) (*string, error)) error {
	if len(m.parts) == mostParts {
		return fmt.Errorf("the file is too large for an upload of %d parts", mostParts)
	}
	part := types.CompletedPart{PartNumber: new(int32(len(m.parts) + 1))}
	err := m.try(ctx, func(route s3Route) (err error) {
		if m.id == nil {
			// If we stopped waiting for the id, the upload could not be aborted.
			ctx, cancel := outliving(ctx)
			defer cancel()
			request := &s3.CreateMultipartUploadInput{Bucket: &m.name, Key: &m.key, Metadata: m.metadata()}
			started, err := m.client.CreateMultipartUpload(ctx, request, route)
			if err != nil {
				return err
			}
			m.id = started.UploadId
		}
		part.ETag, err = send(part.PartNumber, route)
		return err
	})
	m.parts = append(m.parts, part)
	return err
}

func (m *multipart) complete(ctx context.Context) error {
	request := &s3.CompleteMultipartUploadInput{
		Bucket: &m.name, Key: &m.key, UploadId: m.id, MultipartUpload: &types.CompletedMultipartUpload{Parts: m.parts},
	}
	request.IfMatch, request.IfNoneMatch = m.conditions()
	err := m.settle(ctx, m.try(ctx, func(route s3Route) error {
		err := m.look(ctx, route) // the probe has tried the condition only on a plain write
		if err == nil {
			_, err = m.client.CompleteMultipartUpload(ctx, request, route)
		}
		return err
	}))
	if err == nil {
		m.id = nil
	}
	return err
}

// abort does nothing to an upload that is complete, or has not started.
func (m *multipart) abort(ctx context.Context) {
	if m.id != nil {
		m.tidy(ctx, func(ctx context.Context, route s3Route) error {
			_, err := m.client.AbortMultipartUpload(ctx, &s3.AbortMultipartUploadInput{Bucket: &m.name, Key: &m.key, UploadId: m.id}, route)
			return err
		})
	}
}

// partWriter holds one part in memory. Content that fits it takes a plain write.
type partWriter struct {
	ctx    context.Context
	upload multipart
	held   []byte
	err    error
}

// partSize doubles now and then, so that the parts of one upload can hold over a terabyte.
func (w *partWriter) partSize() int { return 8 << 20 << (len(w.upload.parts) / 1500) }

func (w *partWriter) Write(data []byte) (written int, err error) {
	for written < len(data) && w.err == nil {
		n := min(len(data)-written, w.partSize()-len(w.held))
		w.held, written = append(w.held, data[written:written+n]...), written+n
		if n == 0 {
			w.flush()
		}
	}
	return written, w.err
}

func (w *partWriter) flush() {
	m, data := &w.upload, w.held
	// The transport may still read a body after its reply, so the next part gets its own memory.
	w.held = make([]byte, 0, len(data))
	w.err = m.describe(m.add(w.ctx, func(number *int32, route s3Route) (*string, error) {
		stored, err := m.client.UploadPart(w.ctx, &s3.UploadPartInput{
			Bucket: &m.name, Key: &m.key, UploadId: m.id, PartNumber: number, Body: bytes.NewReader(data), ContentMD5: checksum(data),
		}, route)
		if err != nil {
			return nil, err
		}
		return stored.ETag, nil
	}))
}

func (w *partWriter) finish() error {
	if len(w.upload.parts) == 0 {
		return w.upload.put(w.ctx, w.held)
	}
	if w.err == nil {
		w.flush()
	}
	if w.err != nil {
		return w.err
	}
	return w.upload.complete(w.ctx)
}

// copiedPart is how much one request copies. Tests lower it.
var copiedPart int64 = 512 << 20

// copyInParts has the store do the copying. It fails with ErrChanged if file is not there.
func copyInParts(ctx context.Context, file storage.File, to string) error {
	w, err := startWrite(ctx, to, "")
	if err != nil {
		return err
	}
	m := &multipart{s3Write: w}
	defer m.abort(ctx)
	_, source, _ := strings.Cut(file.Path, "://")
	source = strings.NewReplacer("+", "%20", "%2F", "/").Replace(url.QueryEscape(source))
	size := max(copiedPart, file.Size/mostParts+1)
	for offset := int64(0); offset < file.Size; offset += size {
		request := s3.UploadPartCopyInput{Bucket: &m.name, Key: &m.key, CopySource: &source, CopySourceIfMatch: quoted(file.ETag)}
		if file.Size > size { // S3 allows a range only in a source of over 5 MB
			request.CopySourceRange = new("bytes=" + byteRange(offset, min(size, file.Size-offset)))
		}
		err := m.add(ctx, func(number *int32, route s3Route) (*string, error) {
			request.UploadId, request.PartNumber = m.id, number
			copied, err := m.client.UploadPartCopy(ctx, &request, route)
			if err != nil {
				return nil, err
			}
			if copied.CopyPartResult == nil {
				return nil, errors.New("the store did not confirm the copy of a part")
			}
			return copied.CopyPartResult.ETag, nil
		})
		if reply := replyOf(err); reply.isMissing() || reply.isUnmet() {
			return storage.ErrChanged
		} else if err != nil {
			return m.describe(err)
		}
	}
	return m.complete(ctx)
}
