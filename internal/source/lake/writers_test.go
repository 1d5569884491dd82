package lake_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
)

func where(t *testing.T, text string) input.Options {
	parsed, err := filter.Parse(text, time.Now())
	testgraph.Must(t, err)
	return input.Options{Where: parsed}
}

func TestEveryVersionReadsAsItsWriterReadsIt(t *testing.T) {
	for name, cases := range testlake.Cases(t) {
		dir := testlake.Copy(t, name)
		for i, c := range cases {
			options := where(t, c.Where)
			options.TableVersion = c.Version
			if got, err := sourcetest.Read(options, dir); err != nil || got.String() != c.Edges || got.Warnings != "" {
				t.Errorf("%s, case %d, where %q: got %v, %s and %v; want %s", name, i, c.Where, got, got.Warnings, err, c.Edges)
			}
		}
	}
}

func TestPartitionsRuleFilesOut(t *testing.T) {
	for _, c := range []struct {
		table, where string
		kept, pruned int
	}{
		{"deltalake/days", "day = '2024-03-03'", 4, 4},
		{"deltalake/days", "kind IS NULL", 2, 6},
		{"spark-delta/mapped-id", "date = '2024-03-02'", 1, 1},
		{"spark-iceberg/positions", "seen < '2024-03-02'", 1, 4},
		{"spark-iceberg/positions", "seen <= '2024-03-02'", 4, 1},
		// 3 files by day and kind, 3 by month and tens of serial, 8 by year, bucket and prefix of kind, and 9 by hour.
		{"pyiceberg/evolving", "TRUE", 23, 0},
		{"pyiceberg/evolving", "seen = '2024-03-04 01:30:00'", 12, 11},
		{"pyiceberg/evolving", "seen >= '2024-04-01'", 8, 15},
		{"pyiceberg/evolving", "serial = 219", 21, 2},
		{"pyiceberg/evolving", "day < '2024-01-01'", 15, 8},
		{"pyiceberg/evolving", "dst = 3", 19, 4},
		{"pyiceberg/evolving", "dst <> 3 OR dst IN (3.5, 4e0)", 23, 0},
		{"pyiceberg/evolving", "kind = 'pays'", 15, 8},
	} {
		got, err := listing.List(t.Context(), []string{testlake.Copy(t, c.table)}, listing.Options{Table: where(t, c.where).ForTables()})
		if err != nil || len(got.Files) != c.kept || len(got.Pruned) != c.pruned {
			t.Errorf("%s where %s: %d files are kept and %d pruned, with %v; want %d and %d",
				c.table, c.where, len(got.Files), len(got.Pruned), err, c.kept, c.pruned)
		}
	}
}

func TestBucketsLoseNoRow(t *testing.T) {
	dir := testlake.Copy(t, "pyiceberg/evolving")
	all, err := sourcetest.Read(input.Options{}, dir)
	testgraph.Must(t, err)
	for node := 0; node < 30; node += 2 {
		want := slices.DeleteFunc(slices.Clone(all.Items), func(edge string) bool {
			return !strings.HasSuffix(edge, fmt.Sprint(">", node)) && !strings.HasSuffix(edge, fmt.Sprint(">", node+1))
		})
		got, err := sourcetest.Read(where(t, fmt.Sprintf("dst IN (%d, '%d')", node, node+1)), dir)
		if err != nil || !slices.Equal(got.Items, want) {
			t.Errorf("got %v and %v; want %v", got, err, want)
		}
	}
}

func TestIDsHaveTheDeclaredType(t *testing.T) {
	dir := testlake.Copy(t, "spark-delta/widened")
	for version, want := range map[int64]tablefile.Type{1: tablefile.Int32, 2: tablefile.Int64} {
		if got, err := sourcetest.Read(input.Options{TableVersion: &version}, dir); err != nil || got.Plan.IDs != want {
			t.Errorf("version %d gives %+v and %v; want %s", version, got.Plan, err, want)
		}
	}
}

func TestWhatCannotBeReadIsRefusedByName(t *testing.T) {
	named := func(source string) (options input.Options) {
		options.Columns.Source, options.Columns.Target = source, "dst"
		return options
	}
	for _, c := range []struct {
		table   string
		options input.Options
		want    string
	}{
		{"spark-iceberg/equality", input.Options{}, "the table has equality deletes"},
		{"spark-iceberg/orc", input.Options{}, "data files in ORC are not supported"},
		{"spark-delta/widened", named("extra"), "variant values"},
		{"spark-delta/mapped-name", named("about.tags"), "lists"},
		{"spark-delta/mapped-name", named("kind"), `row 1: column "kind" is null`},
		{"deltalake/days", where(t, "day < '2000-01-01' AND kinf = 1"), `no column "kinf"`},
		{"deltalake/days", input.Options{Format: "iceberg"}, "this is a Delta table, and --input-format says iceberg"},
		{"deltalake/days", input.Options{TableVersion: new(int64(99))}, "has no version 99; the latest is 6"},
		{"pyiceberg/first", input.Options{TableVersion: new(int64(1))}, "has no snapshot 1; of its 3, the latest are"},
	} {
		if got, err := sourcetest.Read(c.options, testlake.Copy(t, c.table)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gives %v and %v; want %s", c.table, got, err, c.want)
		}
	}
}
