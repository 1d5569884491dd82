package textstream

import (
	"io"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestHeadFindsTheEncoding(t *testing.T) {
	const cyrillic, wide = `<?xml version="1.0" encoding="koi8-r"?>`, `<?xml version="1.0" encoding="UTF-16"?>`
	long := strings.Repeat("a\n", HeadSize/2-1) + "bé" // the head ends inside the last character
	for _, c := range []struct{ stored, given, encoding, text string }{
		{},
		{stored: "Zoë", text: "Zoë"},
		{stored: "Zo\xeb", text: "Zo\xeb"},
		{stored: "\xdf", given: "windows-1251", encoding: "windows-1251", text: "Я"},
		{stored: "\xdf", given: "UTF8", text: "\xdf"},
		{stored: ByteOrderMark + "é", given: "windows-1251", text: "é"},
		{stored: "\xff\xfe\x00\x00a\x00\x00\x00", encoding: "utf-32le", text: "a"},
		{stored: "\xfe\xff\x00a\x00b", given: "latin1", encoding: "utf-16be", text: "ab"},
		{stored: cyrillic + "\xf1", encoding: "koi8-r", text: cyrillic + "Я"},
		{stored: wide, text: wide},
		{stored: long, text: long},
	} {
		file, err := storage.Disk.Stat(t.Context(), testgraph.WriteFile(t, "f", c.stored))
		testgraph.Must(t, err)
		head, err := ReadHead(t.Context(), file, []byte(c.stored), c.given)
		testgraph.Must(t, err)
		if head.Source.Encoding != c.encoding || head.Whole != (c.stored != long) {
			t.Errorf("%.50q: got %+v, whole %v", c.stored, head.Source, head.Whole)
		}
		want := strings.TrimSuffix(c.text, "\nbé") // a line that is cut off is left out
		if got := string(head.Lines()); got != want {
			t.Errorf("%.50q: the head has %d bytes of lines, %.50q", c.stored, len(got), got)
		}
		stream, err := head.Source.Open(t.Context())
		testgraph.Must(t, err)
		if text, err := io.ReadAll(stream); err != nil || string(text) != c.text {
			t.Errorf("%.50q reads as %.50q: %v", c.stored, text, err)
		}
		stream.Close()
	}
}
