package delta

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// action is a line of a commit, or a row of a checkpoint. Kinds that no reader needs are left out.
type action struct {
	Add, Remove, Sidecar *fileAction
	MetaData             *metadata
	Protocol             *protocol
}

type fileAction struct {
	Path            string
	Size            *int64
	PartitionValues map[string]string
	DeletionVector  *vector
	// from is the file of the log that has the action.
	from string
}

type metadata struct {
	Format           struct{ Provider string }
	SchemaString     string
	PartitionColumns []string
	Configuration    map[string]string
	from             string
}

type protocol struct {
	MinReaderVersion int64
	ReaderFeatures   []string
}

func readJSON(ctx context.Context, file storage.File) (actions []action, err error) {
	data, err := storage.ReadRange(ctx, file, 0, file.Size)
	if err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	for decoder := json.NewDecoder(bytes.NewReader(data)); ; {
		var next action
		start := len(data) - len(bytes.TrimLeft(data[decoder.InputOffset():], " \t\r\n"))
		switch err := decoder.Decode(&next); {
		case err == nil:
			actions = append(actions, next)
		case !errors.Is(err, io.EOF):
			line := int64(bytes.Count(data[:start], []byte("\n")) + 1)
			return nil, fault.New(file.Path, "this entry of the log is damaged: %s", lake.DescribeJSON(err)).At("line", line)
		case len(actions) == 0:
			return nil, fault.New(file.Path, "this entry of the log is empty: its writer has failed, or is still at work")
		default:
			return actions, nil
		}
	}
}

const newestReader = 3

// readerFeatures are those that we support, also under their names in previews. A variant is a column that we never read.
var readerFeatures = []string{
	"columnMapping", "deletionVectors", "timestampNtz", "typeWidening", "v2Checkpoint", "vacuumProtocolCheck",
	"variantShredding", "variantType",
}

func (p *protocol) check(root string) error {
	if p.MinReaderVersion > newestReader {
		return fault.New(root, "the table needs reader version %d of Delta's protocol, and the newest that is supported is %d",
			p.MinReaderVersion, newestReader)
	}
	unknown := slices.DeleteFunc(slices.Clone(p.ReaderFeatures), func(name string) bool {
		return slices.Contains(readerFeatures, strings.TrimSuffix(name, "-preview"))
	})
	if len(unknown) == 0 {
		return nil
	}
	why := ""
	if slices.ContainsFunc(unknown, func(name string) bool { return strings.HasPrefix(name, "catalog") }) {
		why = ", since only its catalog knows its latest commits"
	}
	return fault.New(root, "the table needs the reader feature %s, which is not supported%s; export its rows to Parquet",
		fault.List(unknown), why)
}

func (p *protocol) mapsColumns() bool {
	return p.MinReaderVersion == 2 || slices.Contains(p.ReaderFeatures, "columnMapping")
}
