package iceberg

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"slices"
	"strconv"

	"github.com/twmb/avro"
	"github.com/twmb/avro/ocf"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// manifest is a row of a manifest list. Java's writer once had other names for the counts.
type manifest struct {
	Path        string `avro:"manifest_path"`
	Spec        *int   `avro:"partition_spec_id"`
	Sequence    int64  `avro:"sequence_number"`
	Added       int    `avro:"added_files_count"`
	Existing    int    `avro:"existing_files_count"`
	OldAdded    int    `avro:"added_data_files_count"`
	OldExisting int    `avro:"existing_data_files_count"`
	Key         []byte `avro:"key_metadata"`
}

// entry is a row of a manifest.
type entry struct {
	Status   int    `avro:"status"`
	Sequence *int64 `avro:"sequence_number"`
	File     struct {
		Content    int              `avro:"content"`
		Path       string           `avro:"file_path"`
		Format     string           `avro:"file_format"`
		Partition  avro.ArrayRecord `avro:"partition"`
		Rows       int64            `avro:"record_count"`
		Size       int64            `avro:"file_size_in_bytes"`
		Key        []byte           `avro:"key_metadata"`
		Lower      []bound          `avro:"lower_bounds"`
		Upper      []bound          `avro:"upper_bounds"`
		Referenced string           `avro:"referenced_data_file"`
		Offset     int64            `avro:"content_offset"`
		Length     int64            `avro:"content_size_in_bytes"`
	} `avro:"data_file"`
}

type bound struct {
	Field int    `avro:"key"`
	Value []byte `avro:"value"`
}

const deletedStatus = 2

// The values of an entry's content.
const (
	data = iota
	positionDeletes
	equalityDeletes
)

// listed is a live file.
type listed struct {
	entry
	sequence  int64
	partition partition
	// bounded is the path that the bounds of a file of position deletes confine it to.
	bounded string
}

func (t *table) readManifests(ctx context.Context, chosen *snapshot) ([]listed, error) {
	var manifests []manifest
	for _, path := range chosen.Manifests {
		manifests = append(manifests, manifest{Path: path})
	}
	if chosen.ManifestList != "" {
		list, err := readAvro(ctx, t, chosen.ManifestList, func(_ *ocf.Reader, row manifest) error {
			manifests = append(manifests, row)
			return nil
		})
		if err != nil {
			return nil, err
		}
		t.Entries = append(t.Entries, list)
	} else if chosen.Manifests == nil {
		return nil, fault.New(t.from, "the table's metadata is damaged: snapshot %d has no manifest list", chosen.ID)
	}
	files := make([][]listed, len(manifests))
	err := parallel.Each(ctx, len(manifests), lake.Threads, func(ctx context.Context, _, i int) (err error) {
		files[i], err = t.readManifest(ctx, manifests[i])
		return err
	})
	return slices.Concat(files...), err
}

func (t *table) readManifest(ctx context.Context, m manifest) (files []listed, err error) {
	if len(m.Key) > 0 {
		return nil, fault.New(m.Path, "this manifest uses table encryption, which is not supported")
	}
	var tuples *tupleReader
	file, err := readAvro(ctx, t, m.Path, func(reader *ocf.Reader, row entry) (err error) {
		if tuples == nil {
			own, _ := strconv.Atoi(string(reader.Metadata()["partition-spec-id"]))
			if tuples, err = t.newTupleReader(*cmp.Or(m.Spec, &own), reader.Schema()); err != nil {
				return err
			}
		}
		if row.Status == deletedStatus {
			return nil
		}
		if row.File.Path == "" {
			return errors.New("an entry names no file")
		}
		found := listed{sequence: *cmp.Or(row.Sequence, &m.Sequence), partition: tuples.read(row.File.Partition)}
		if lower := pathBound(row.File.Lower); lower == pathBound(row.File.Upper) {
			found.bounded = lower
		}
		row.File.Lower, row.File.Upper, row.File.Partition = nil, nil, nil
		found.entry = row
		files = append(files, found)
		return nil
	})
	// Avro has no footer, so a file that is cut between its blocks looks whole.
	if stated := m.Added + m.Existing + m.OldAdded + m.OldExisting; err == nil && len(files) < stated {
		return nil, fault.New(file.Path, "the manifest is cut short: it lists %d files, and the manifest list says %d", len(files), stated)
	}
	return files, err
}

func pathBound(bounds []bound) string {
	const pathField = 2147483546
	if at := slices.IndexFunc(bounds, func(b bound) bool { return b.Field == pathField }); at >= 0 {
		return string(bounds[at].Value)
	}
	return ""
}

func readAvro[Row manifest | entry](
	ctx context.Context, t *table, location string, visit func(*ocf.Reader, Row) error,
) (storage.File, error) {
	path, err := t.locate(location)
	if err != nil {
		return storage.File{}, err
	}
	content, file, err := storage.ReadFile(ctx, path)
	if errors.Is(err, fs.ErrNotExist) {
		return file, t.Missing(path)
	} else if err != nil {
		return file, err
	}
	anyName := avro.WithLaxNames(func(string) error { return nil }) // not every writer cleans the names of partition fields
	reader, err := ocf.NewReader(bytes.NewReader(content), ocf.WithSchemaOpts(anyName), ocf.WithDecodeOpts(avro.SkipUnknown()))
	if err == nil {
		defer func() { _ = reader.Close() }()
	}
	for err == nil {
		var row Row
		if err = reader.Decode(&row); err == io.EOF { //nolint:errorlint // a wrapped one is damage
			return file, nil
		} else if err == nil {
			err = visit(reader, row)
		}
	}
	return file, fault.New(path, "this manifest or manifest list is damaged: %s", fault.Printable(err.Error()))
}
