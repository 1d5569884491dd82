package format_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/hive"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestAProbeHasTheHeadOfTheUnpackedFile(t *testing.T) {
	text := strings.Repeat("10 20\n", 2000)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write([]byte(text))
	testgraph.Must(t, err)
	testgraph.Must(t, packer.Close())
	file, err := storage.Disk.Stat(t.Context(), testgraph.WriteFile(t, "e.TXT.gz", packed.String()))
	testgraph.Must(t, err)
	for isBrief, want := range map[bool]string{false: text, true: text[:4096]} {
		probe, err := format.NewProbe(t.Context(), file, format.Options{})
		testgraph.Must(t, err)
		probe.Brief = isBrief
		testgraph.Must(t, probe.ReadHead(t.Context()))
		if string(probe.Head.Text) != want || probe.Head.Whole == isBrief || probe.Extension() != ".txt" {
			t.Errorf("brief %t: got %d bytes of %s, whole: %t", isBrief, len(probe.Head.Text), probe.Extension(), probe.Head.Whole)
		}
	}
}

func TestPartitionKeysJoinTheChoiceOfColumns(t *testing.T) {
	table := columns.Table{Names: []string{"a", "b"}, Whole: true, Values: func(i int) []string { return []string{"x", "y", "z"}[i:][:2] }}
	for _, c := range []struct{ folder, source, want string }{
		{"u=7", "a", "[{0 a 0 false } {1 b 1 false }] [{  false} {  false}]"},
		{"u=7", "U", "[{1 u 0 false } {1 b 1 false }] [{u 7 true} {  false}]"},
		{"a=7", "a", "[{0 a 0 false } {1 b 1 false }] [{  false} {  false}]"},
		{"direction=U", "a", "[{0 a 0 false } {1 b 1 false } {0 direction 4 false U}] [{  false} {  false}]"},
		{"u=7", "v", `error: no column "v" for --source (columns: "a", "b")` + "\n--source and --target can also name a partition key"},
	} {
		probe := format.Probe{Partition: hive.Partitions([]string{c.folder + "/e"})[c.folder+"/e"]}
		probe.Options.Columns = columns.Wanted{Source: c.source, Target: "b"}
		choice, err := probe.Choose(table)
		got := fmt.Sprint(choice.Layout.Columns, probe.KeyEnds)
		if err != nil {
			got = "error: " + err.Error()
		}
		check(t, c.folder, got, c.want)
	}
}

// bind offers a filter one column w, with these first cells.
func bind(t *testing.T, text string, cells ...format.Cell) (*format.Probe, error) {
	where, err := filter.Parse(text, time.Time{})
	testgraph.Must(t, err)
	probe := &format.Probe{Filtering: format.Filtering{Where: where, Missing: edgebatch.ParseMissing("NA"), Required: "needed"}}
	_, err = probe.BindText([]string{"w"}, func(int) []format.Cell { return cells })
	return probe, err
}

func TestFirstCellsGiveAColumnItsType(t *testing.T) {
	for want, cells := range map[string][]format.Cell{
		"integer": {{Text: "1"}, {Text: "NA"}, {Null: true}},
		"double":  {{Text: "1"}, {Text: "0.5"}},
		"text":    {{Text: "1", IsString: true}},
		"date":    {{Text: "2024-03-09", IsString: true}},
	} {
		probe, err := bind(t, "w IS NULL", cells...)
		testgraph.Must(t, err)
		check(t, fmt.Sprint(cells), probe.Filtering.Bound.Columns[0].Type.String(), want)
	}
}

func TestALackingColumnIsNullUnlessItIsRequired(t *testing.T) {
	probe, err := bind(t, "w > 1 OR kind = 'x'")
	testgraph.Must(t, err)
	check(t, "lacking", fmt.Sprint(probe.Filtering.Where, probe.Filtering.Tested, probe.Filtering.Settled), "w > 1 {[w] [kind]} true")
	_, err = bind(t, "needed = 1")
	check(t, "required", fmt.Sprint("error: ", err), `error: --where, character 1: no column "needed"`)
}

func TestCellsAreTestedAndCounted(t *testing.T) {
	for _, c := range []struct {
		where, cells, want string
		filtered           int64
	}{
		{"w > 9", "10 9 NA 9.5", "1 4", 2},
		{"w > 9", "10 many", `error: e: line 2: column "w" holds "many", but --where needs a number`, 0},
		{"w <> 'Zürich'", "Z\xfcrich", `error: e: line 1: the value "Z\xfcrich" in column "w" is not UTF-8`, 0},
	} {
		probe, err := bind(t, c.where)
		testgraph.Must(t, err)
		split := format.Split{Filter: probe.Filtering.Bound, Reader: script(func(out *format.Sink) error {
			cells := out.NewCells()
			for i, text := range strings.Fields(c.cells) {
				cells.Add(0, format.Cell{Text: text})
				if passes, err := cells.Passes(int64(i + 1)); err != nil {
					return err
				} else if passes {
					out.Numbered(int64(i+1), 1)
				}
			}
			return nil
		})}
		rules := integers
		rules.Missing = probe.Filtering.Missing
		got, progress := read(t, split, rules)
		check(t, c.cells, got, c.want)
		if progress.Filtered != c.filtered {
			t.Errorf("%s: %d rows were left out, want %d", c.cells, progress.Filtered, c.filtered)
		}
	}
}

func TestKeepMovesWhatPassesToTheFront(t *testing.T) {
	firsts, seconds := []int{1, 2, 3}, []int{4, 5, 6}
	kept := format.Keep([]filter.Truth{filter.TruthOf(false), filter.TruthOf(true), filter.TruthOf(true)}, firsts, seconds, firsts, seconds)
	if !slices.Equal(firsts[:kept], []int{2, 3}) || !slices.Equal(seconds[:kept], []int{5, 6}) {
		t.Errorf("got %v and %v", firsts[:kept], seconds[:kept])
	}
}

func TestCountLinesAreHeldAgainstTheRows(t *testing.T) {
	const nodes, rows = 4, 9
	for _, c := range []struct {
		numbers               []int64
		isPassedOver, isAmiss bool
	}{
		{[]int64{4, 4, 9}, true, false}, {[]int64{4}, true, false}, {[]int64{4, 4, 10}, true, true},
		{[]int64{5, 9}, false, true}, {[]int64{9, 4}, false, true}, {[]int64{3, 9}, false, false},
	} {
		err := format.CountLine{Line: 1, Numbers: c.numbers, IsPassedOver: c.isPassedOver}.Check("e", nodes, rows)
		if (err != nil) != c.isAmiss {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
