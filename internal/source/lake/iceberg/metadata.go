package iceberg

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const (
	newestFormat    = 3
	largestMetadata = 1 << 30
)

// metadata is a metadata.json. Format 1 may have only a Schema and a Spec.
type metadata struct {
	FormatVersion   int        `json:"format-version"`
	UUID            string     `json:"table-uuid"`
	ViewUUID        string     `json:"view-uuid"`
	Location        string     `json:"location"`
	OnlySchema      *schema    `json:"schema"`
	Schemas         []schema   `json:"schemas"`
	CurrentSchema   *int       `json:"current-schema-id"`
	OnlySpec        []division `json:"partition-spec"`
	Specs           []spec     `json:"partition-specs"`
	CurrentSnapshot *int64     `json:"current-snapshot-id"`
	Snapshots       []snapshot `json:"snapshots"`
	Properties      struct {
		NameMapping string `json:"schema.name-mapping.default"`
	} `json:"properties"`
}

type snapshot struct {
	ID           int64    `json:"snapshot-id"`
	Time         int64    `json:"timestamp-ms"`
	Schema       *int     `json:"schema-id"`
	ManifestList string   `json:"manifest-list"`
	Manifests    []string `json:"manifests"`
	KeyID        string   `json:"key-id"`
	Summary      struct {
		DataFiles string `json:"total-data-files"`
	} `json:"summary"`
}

// IsMetadata reports whether a file that was named is a table's metadata, and not a graph with such a name.
func IsMetadata(ctx context.Context, file storage.File) bool {
	name := lake.Name(file.Path)
	if !strings.HasSuffix(strings.TrimSuffix(name, ".gz"), "metadata.json") {
		return false
	}
	if MetadataName.MatchString(name) && lake.Name(lake.Folder(file.Path)) == MetadataFolder {
		return true
	}
	data, err := readUnpacked(ctx, file)
	return err == nil && gjson.GetBytes(data, "format-version").Exists() && gjson.GetBytes(data, "location").Exists()
}

func readUnpacked(ctx context.Context, file storage.File) ([]byte, error) {
	tooLarge := fault.New(file.Path, "the table's metadata is larger than the limit of 1 GiB")
	if file.Size > largestMetadata {
		return nil, tooLarge
	}
	data, err := storage.ReadRange(ctx, file, 0, file.Size)
	if bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		var unpacker io.Reader
		if unpacker, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = io.ReadAll(io.LimitReader(unpacker, largestMetadata+1))
		}
		if err != nil {
			return nil, fault.New(file.Path, "the table's metadata cannot be unpacked: %v", err)
		} else if len(data) > largestMetadata {
			return nil, tooLarge
		}
	}
	return bytes.TrimPrefix(data, []byte("\ufeff")), err
}

func readMetadata(ctx context.Context, file storage.File) (*metadata, error) {
	data, err := readUnpacked(ctx, file)
	if err != nil {
		return nil, err
	}
	meta := new(metadata)
	switch err := json.Unmarshal(data, meta); {
	case meta.FormatVersion > newestFormat: // whatever it has made of the rest
		return nil, fault.New(file.Path, "the table has format version %d of Iceberg, and the newest that is supported is %d",
			meta.FormatVersion, newestFormat)
	case err != nil:
		return nil, fault.New(file.Path, "the table's metadata is damaged: %s", lake.DescribeJSON(err))
	case meta.ViewUUID != "":
		return nil, fault.New(file.Path, "this is an Iceberg view, which has only a query; name the table that it reads")
	case meta.FormatVersion < 1 || meta.Location == "":
		return nil, fault.New(file.Path, "this is not the metadata of an Iceberg table, since it lacks format-version or location")
	}
	if len(meta.Specs) == 0 {
		meta.Specs = []spec{{Fields: meta.OnlySpec}}
	}
	return meta, nil
}

// choose returns nil for a table that has had no snapshot. One that is asked for has the schema of its time, as in Spark.
func (m *metadata) choose(id *int64) (_ *snapshot, schemaID *int, err error) {
	const none = -1
	wanted := *cmp.Or(id, m.CurrentSnapshot, new(int64(none)))
	at := slices.IndexFunc(m.Snapshots, func(s snapshot) bool { return s.ID == wanted })
	switch {
	case id == nil && wanted == none:
		return nil, m.CurrentSchema, nil
	case at < 0:
		return nil, nil, fmt.Errorf("the table has no snapshot %d; %s", wanted, m.describeSnapshots())
	case m.Snapshots[at].KeyID != "":
		return nil, nil, fmt.Errorf("snapshot %d uses table encryption, which is not supported", wanted)
	case id == nil:
		return &m.Snapshots[at], m.CurrentSchema, nil
	}
	return &m.Snapshots[at], cmp.Or(m.Snapshots[at].Schema, m.CurrentSchema), nil
}

func (m *metadata) describeSnapshots() string {
	const most = 5
	latest := slices.SortedFunc(slices.Values(m.Snapshots), func(a, b snapshot) int { return cmp.Compare(b.Time, a.Time) })
	if len(latest) == 0 {
		return "it has none at all"
	}
	var described []string
	for _, s := range latest[:min(len(latest), most)] {
		described = append(described, fmt.Sprintf("%d (%s)", s.ID, time.UnixMilli(s.Time).UTC().Format(time.RFC3339)))
	}
	return fmt.Sprintf("of its %d, the latest are %s", len(latest), strings.Join(described, ", "))
}
