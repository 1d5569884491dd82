package objects

import (
	"context"
	"fmt"
	"io"
	"net/http"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// objectRange reads a range of one version of an object, and picks up where it left off when a connection is cut.
type objectRange struct {
	ctx         context.Context
	url         string
	offset, end int64
	download    Download
	body        io.ReadCloser
}

// Download makes one request for a range.
type Download func(offset, length int64) (io.ReadCloser, error)

// OpenRange is storage.Backend's Open, for a store that can download.
func OpenRange(ctx context.Context, file storage.File, offset, length int64, download Download) (io.ReadCloser, error) {
	r := &objectRange{ctx: ctx, url: file.Path, offset: offset, end: min(offset+length, file.Size), download: download}
	if r.offset >= r.end {
		return http.NoBody, nil
	}
	if err := r.connect(); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *objectRange) connect() error {
	body, err := r.download(r.offset, r.end-r.offset)
	if err == nil {
		r.body = body
	}
	return err
}

func (r *objectRange) Read(buffer []byte) (int, error) {
	for attempt := 1; r.offset < r.end; attempt++ {
		n, err := r.body.Read(buffer)
		r.offset += int64(n)
		switch {
		case n > 0 || err == nil:
			return n, nil
		case r.ctx.Err() != nil:
			return 0, storage.Describe(r.url, r.ctx.Err())
		case attempt == MaxAttempts:
			//nolint:errorlint // an io.EOF here is not the end of the data
			return 0, storage.Describe(r.url, fmt.Errorf("the download keeps breaking off: %v", err))
		}
		r.body.Close()
		if err := r.connect(); err != nil {
			return 0, err
		}
	}
	return 0, io.EOF
}

func (r *objectRange) Close() error { return r.body.Close() }
