//go:build linux

package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// bomb is a small gzip file of start and then four gibibytes of filler.
func bomb(t *testing.T, start, filler string) []byte {
	member := func(text string) []byte {
		var out bytes.Buffer
		w := gzip.NewWriter(&out)
		_, err := w.Write([]byte(text))
		testgraph.Must(t, err)
		testgraph.Must(t, w.Close())
		return out.Bytes()
	}
	return append(member(start), bytes.Repeat(member(strings.Repeat(filler, 4<<20/len(filler))), 1<<10)...)
}

// parquetBombs declare far more than they hold.
func parquetBombs(t *testing.T) (page, lz4, list []byte) {
	rows := make([]testgraph.Edge[int64], 1<<18)
	file := testgraph.Parquet(t, rows, parquet.Compression(&parquet.Lz4Raw), parquet.PageBufferSize(4<<20), parquet.DataPageVersion(1))
	// The first page header is its type and then its inflated size, here a varint of four bytes.
	page, lz4 = bytes.Clone(file), bytes.Clone(file)
	copy(page[7:], "\xfe\xff\xff\x7f")
	copy(lz4[100:], bytes.Repeat([]byte{0xf7}, 2000))
	footer := []byte("\x29\xfc\xff\xff\xff\xff\x07\x00") // a schema of 2^31 elements
	return page, lz4, append(binary.LittleEndian.AppendUint32(append([]byte("PAR1"), footer...), uint32(len(footer))), "PAR1"...)
}

// TestLimits runs under a cap on memory. Its deadline only turns a hang into a failure.
func TestLimits(t *testing.T) {
	page, lz4, list := parquetBombs(t)
	for name, c := range map[string]struct {
		content []byte
		want    string
	}{
		"line.gz":      {bomb(t, "1 2\n3 ", "4"), "longer than the limit of 64 MiB"},
		"fields.gz":    {bomb(t, "source,target\n1,2\n", "1,"), "limit"},
		"quote.gz":     {bomb(t, "source,target\n1,2\n3,\"", "x\n"), "never closed"},
		"xml-text.gz":  {bomb(t, "<graphml><graph><node id='1'>", "x"), "limit of 64 MiB"},
		"xml-depth.gz": {bomb(t, "<graphml>", "<a>"), "nest deeper"},
		"gml.gz":       {bomb(t, "graph [", " a [\n"), "nest deeper"},
		"id.csv":       {[]byte("source,target\na," + strings.Repeat("b", 70_000)), "the limit is 65536"},
		"deep.jsonl":   {[]byte(`{"src":1,"dst":2}` + "\n" + strings.Repeat("[", 8<<20)), "not a whole JSON"},
		"count.net":    {[]byte("*Vertices 2000000000\n*Arcs\n"), "the limit"},
		"count.mtx":    {[]byte("%%MatrixMarket matrix coordinate real general\n2 2 99999999999\n"), "cut short"},
		"page.parquet": {page, "cannot hold"},
		"lz4.parquet":  {lz4, "damaged"},
		"list.parquet": {list, "footer is damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			const capKiB = "1500000"
			path := testgraph.WriteFile(t, name, c.content)
			cmd := exec.CommandContext(ctx, "sh", "-c", "ulimit -d "+capKiB+` && exec switchboard drivers -q "$0"`, path)
			output, _ := cmd.CombinedOutput()
			saysOnce := strings.Contains(string(output), c.want) && bytes.Count(output, []byte("switchboard: ")) == 1
			if cmd.ProcessState.ExitCode() != 1 || !saysOnce {
				t.Errorf("got status %d and %.600s", cmd.ProcessState.ExitCode(), output)
			}
			t.Logf("peak %d MiB", cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss>>10)
		})
	}
}
