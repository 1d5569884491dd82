// Package gcsstore is Cloud Storage. Importing it makes package storage serve gs:// paths.
package gcsstore

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"time"

	gcs "cloud.google.com/go/storage"
	"google.golang.org/api/iterator"

	"github.com/switchboard-dynamics/switchboard/internal/store/objects"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const scheme = "gs"

func init() { storage.Register(storage.Store{Scheme: scheme, Backend: backend{}}) }

type backend struct{ objects.Folderless }

// errTranscoded is for objects that Cloud Storage inflates on the way out,
// ignoring any requested range.
var errTranscoded = errors.New("the object is stored with Content-Encoding: gzip, which rules out ranged reads; " +
	"clear that header with gcloud storage objects update --clear-content-encoding")

func describeObject(attrs *gcs.ObjectAttrs) (storage.File, error) {
	file := storage.File{Path: scheme + "://" + attrs.Bucket + "/" + attrs.Name, Size: attrs.Size, Version: attrs.Generation}
	if attrs.ContentEncoding == "gzip" {
		return file, storage.Describe(file.Path, errTranscoded)
	}
	return file, nil
}

func (backend) Stat(ctx context.Context, url string) (storage.File, error) {
	bucket, name, err := locate(ctx, url)
	if err != nil {
		return storage.File{}, err
	}
	if name == "" {
		return storage.File{}, storage.Describe(url, fs.ErrNotExist)
	}
	attrs, err := bucket.Object(name).Attrs(ctx)
	if err != nil {
		return storage.File{}, translate(url, err, storage.ErrChanged)
	}
	return describeObject(attrs)
}

func (backend) List(ctx context.Context, dir string, skip storage.Skip) ([]storage.File, error) {
	return list(ctx, objects.Selection{Dir: dir, Skip: skip})
}

func (backend) Glob(ctx context.Context, pattern string, skip storage.Skip) ([]storage.File, error) {
	return objects.Glob(ctx, pattern, skip, list)
}

func list(ctx context.Context, wanted objects.Selection) ([]storage.File, error) {
	bucket, name, err := locate(ctx, wanted.Dir)
	if err != nil {
		return nil, err
	}
	prefix := objects.AsPrefix(name)
	var files []storage.File
	for listing := bucket.Objects(ctx, &gcs.Query{Prefix: prefix + wanted.Start}); ; {
		attrs, err := listing.Next()
		if errors.Is(err, iterator.Done) {
			return files, nil
		}
		if err != nil {
			return nil, translate(wanted.Dir, err, storage.ErrChanged)
		}
		if !wanted.Takes(attrs.Name[len(prefix):]) {
			continue
		}
		file, err := describeObject(attrs)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
}

func (backend) Open(ctx context.Context, file storage.File, offset, length int64) (io.ReadCloser, error) {
	bucket, name, err := locate(ctx, file.Path)
	if err != nil {
		return nil, err
	}
	object := bucket.Object(name).Generation(file.Version)
	return objects.OpenRange(ctx, file, offset, length, func(offset, length int64) (io.ReadCloser, error) {
		body, err := object.NewRangeReader(ctx, offset, length)
		if errors.Is(err, gcs.ErrObjectNotExist) {
			err = fmt.Errorf("%w: its generation is gone", storage.ErrChanged)
		}
		return body, translate(file.Path, err, storage.ErrChanged)
	})
}

func (backend) Create(ctx context.Context, url string, write func(io.Writer) error) error {
	return upload(ctx, url, gcs.Conditions{DoesNotExist: true}, write)
}

func (backend) Replace(ctx context.Context, old storage.File, write func(io.Writer) error) error {
	err := upload(ctx, old.Path, gcs.Conditions{GenerationMatch: old.Version}, write)
	if errors.Is(err, fs.ErrExist) {
		return storage.Describe(old.Path, storage.ErrChanged)
	}
	return err
}

// upload fails with fs.ErrExist if the conditions are not met.
func upload(ctx context.Context, url string, conditions gcs.Conditions, write func(io.Writer) error) error {
	bucket, name, err := locate(ctx, url)
	if err != nil {
		return err
	}
	// Our files are bounded by the memory budget. Holding one whole makes every
	// retry a plain repeat, with a checksum known in advance.
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return storage.Describe(url, err)
	}
	token := rand.Text()
	object := bucket.Object(name)
	err = objects.Retry(ctx, isTransient, func() error {
		ctx, abandon := context.WithCancel(ctx)
		defer abandon()
		writer := object.If(conditions).NewWriter(ctx)
		writer.ChunkSize = 0
		writer.Metadata = map[string]string{objects.WriteToken: token}
		writer.CRC32C, writer.SendCRC32C = crc32.Checksum(content.Bytes(), crc32.MakeTable(crc32.Castagnoli)), true
		if _, err := writer.Write(content.Bytes()); err != nil {
			return err
		}
		return writer.Close()
	})
	err = translate(url, err, fs.ErrExist)
	if errors.Is(err, fs.ErrExist) {
		// The object may be an attempt of ours whose reply was lost.
		attrs, statErr := object.Attrs(ctx)
		if statErr != nil && !errors.Is(statErr, gcs.ErrObjectNotExist) {
			return translate(url, statErr, storage.ErrChanged)
		}
		if statErr == nil && attrs.Metadata[objects.WriteToken] == token {
			return nil
		}
	}
	return err
}

func (backend) Publish(ctx context.Context, file storage.File, url string) error {
	fromBucket, from, err := locate(ctx, file.Path)
	if err != nil {
		return err
	}
	toBucket, to, err := locate(ctx, url)
	if err != nil {
		return err
	}
	source := fromBucket.Object(from).Generation(file.Version)
	_, err = toBucket.Object(to).If(gcs.Conditions{DoesNotExist: true}).CopierFrom(source).Run(ctx)
	return translate(url, err, fs.ErrExist)
}

func (backend) Remove(ctx context.Context, file storage.File) error {
	bucket, name, err := locate(ctx, file.Path)
	if err != nil {
		return err
	}
	err = translate(file.Path, bucket.Object(name).If(gcs.Conditions{GenerationMatch: file.Version}).Delete(ctx), storage.ErrChanged)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, storage.ErrChanged) {
		return nil
	}
	return err
}

// Predates asks when each was written, since the generations of two objects have no order.
func (backend) Predates(ctx context.Context, file, other storage.File) bool {
	var written [2]time.Time
	for i, version := range []storage.File{file, other} {
		bucket, name, err := locate(ctx, version.Path)
		if err != nil {
			return false
		}
		found, err := bucket.Object(name).Attrs(ctx)
		if err != nil || found.Generation != version.Version {
			return false
		}
		written[i] = found.Created
	}
	return !written[0].After(written[1])
}

// KeepsDeleted returns how long Cloud Storage goes on charging for a file that is deleted at path, or 0 if that is not known.
func KeepsDeleted(ctx context.Context, path string) time.Duration {
	if _, inGCS := storage.For(path).(backend); !inGCS {
		return 0
	}
	bucket, _, err := locate(ctx, path)
	if err != nil {
		return 0
	}
	found, err := bucket.Attrs(ctx)
	if err != nil || found.SoftDeletePolicy == nil {
		return 0
	}
	return found.SoftDeletePolicy.RetentionDuration
}
