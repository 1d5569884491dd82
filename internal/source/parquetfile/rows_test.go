package parquetfile_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// TestListsAcrossPagesAndGroups has lists that are empty, and lists that are longer than a page.
func TestListsAcrossPagesAndGroups(t *testing.T) {
	type message struct {
		ID         int64    `parquet:"message_id"`
		Sender     string   `parquet:"sender"`
		Recipients []string `parquet:"recipients,list"`
		Copies     []int64  `parquet:"copies"`
	}
	for seed := range 8 {
		r := testgraph.Seeded(seed)
		var rows []message
		want := map[string][]string{}
		for id := range int64(300) {
			row := message{ID: id, Sender: fmt.Sprint("u", r.IntN(40))}
			for range r.IntN(4) * r.IntN(3) * (1 + 60*int(id%97/96)) {
				to := r.Int64N(40)
				row.Recipients, row.Copies = append(row.Recipients, fmt.Sprint("u", to)), append(row.Copies, to)
				if id%3 != 0 {
					want[""] = append(want[""], fmt.Sprint(row.Sender, ">u", to))
					want["copies"] = append(want["copies"], fmt.Sprint(row.Sender, ">", to))
				}
			}
			rows = append(rows, row)
		}
		path := testgraph.WriteFile(t, "mail.parquet",
			testgraph.Parquet(t, rows, parquet.MaxRowsPerRowGroup(70), parquet.PageBufferSize(200), parquet.DataPageVersion(1+seed%2)))
		var kept []string
		for id := range 300 {
			if id%3 != 0 {
				kept = append(kept, strconv.Itoa(id))
			}
		}
		where, err := filter.Parse("message_id IN ("+strings.Join(kept, ",")+")", time.Time{})
		testgraph.Must(t, err)
		for target, edges := range want {
			options := input.Options{Where: where}
			if target != "" {
				options.Columns = columns.Wanted{Source: "sender", Target: target}
			}
			got, err := sourcetest.Read(options, path)
			testgraph.Must(t, err)
			slices.Sort(edges)
			items := slices.DeleteFunc(got.Items, func(item string) bool { return !strings.Contains(item, ">") })
			if !slices.Equal(items, edges) {
				t.Errorf("seed %d, target %q: got %d edges, want %d", seed, target, len(items), len(edges))
			}
		}
	}
}

func TestWhatARowMeans(t *testing.T) {
	type payment struct {
		SourceType string  `parquet:"src_type"`
		Source     int32   `parquet:"src_id"`
		TargetType string  `parquet:"dst_type"`
		Target     int64   `parquet:"dst_id"`
		Times      float64 `parquet:"n"`
		Type       string  `parquet:"Type"`
		IsPaid     bool    `parquet:"paid"`
	}
	file := string(testgraph.Parquet(t,
		[]payment{{"user", 1, "shop", 1, 2, "Directed", true}, {"user", 2, "user", 1, 1, "Undirected", false}}))
	with := func(wanted columns.Wanted, want string) sourcetest.Sample {
		return sourcetest.Sample{Name: "e.parquet", Content: file, Want: want,
			Options: input.Options{Options: format.Options{Columns: wanted}}}
	}
	sourcetest.Check(t, []sourcetest.Sample{
		with(columns.Wanted{}, "error: --source src_type,src_id --target dst_type,dst_id"),
		with(columns.Wanted{Source: "src_type,src_id", Target: "3,4"}, "user:1>shop:1 user:1>user:2 user:2>user:1"),
		with(columns.Wanted{Bipartite: new(false), Count: "n", Direction: "none"}, "1>1 1>1 2>1"),
		with(columns.Wanted{Bipartite: new(false), Weight: "paid", Direction: "none"}, "1 1>1 2"),
		with(columns.Wanted{Bipartite: new(false), Direction: "paid"}, "1>1 1>2 2>1"),
		with(columns.Wanted{Source: "src_id", Target: "paid"}, "error: cannot be node ids"),
		with(columns.Wanted{Bipartite: new(true), Direction: "none"}, "source:1>target:1 source:2>target:1"),
	})
}
