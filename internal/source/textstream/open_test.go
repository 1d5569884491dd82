package textstream_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"golang.org/x/text/encoding/unicode"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func csv(content, want string) sourcetest.Sample {
	return sourcetest.Sample{Name: "e.csv", Content: content, Want: want}
}

func compressed[W io.WriteCloser](t *testing.T, text string, open func(io.Writer) (W, error)) string {
	var out bytes.Buffer
	w, err := open(&out)
	testgraph.Must(t, err)
	_, err = io.WriteString(w, text)
	testgraph.Must(t, err)
	testgraph.Must(t, w.Close())
	return out.String()
}

func zipped(t *testing.T, files map[string]string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, content := range files {
		w, err := archive.Create(name)
		testgraph.Must(t, err)
		_, err = io.WriteString(w, content)
		testgraph.Must(t, err)
	}
	testgraph.Must(t, archive.Close())
	return out.String()
}

// bzipped is "1 2\n2 3\n"; the standard library only reads bzip2.
const bzipped = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x3b\x17\xf9\xf0\x00\x00\x02\x58\x00\x00\x10\x40" +
	"\x00\x38\x00\x20\x00\x22\x1e\x8d\x06\x68\x15\x2a\x18\x5d\xc9\x14\xe1\x42\x40\xec\x5f\xe7\xc0"

func TestCompressionAndEncodings(t *testing.T) {
	const text = "1 2\n2 3\n"
	samples := []sourcetest.Sample{csv(zipped(t, map[string]string{"a": text, "b": text}), "error: holds 2 files")}
	for _, packed := range []string{
		compressed(t, text, func(w io.Writer) (*gzip.Writer, error) { return gzip.NewWriter(w), nil }),
		compressed(t, text, func(w io.Writer) (*zstd.Encoder, error) { return zstd.NewWriter(w) }),
		compressed(t, text, xz.NewWriter),
		bzipped,
		zipped(t, map[string]string{"d/e.txt": text, "README.md": "no", "__MACOSX/d/._e.txt": "no"}),
	} {
		samples = append(samples, csv(packed, "1>2 2>3"))
		for size := 11; size < len(packed); size++ {
			samples = append(samples, csv(packed[:size], "error: cut short"))
		}
	}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, err := unicode.UTF16(order, mark).NewEncoder().String("source\ttarget\r\né\t東\r\n")
			testgraph.Must(t, err)
			sample := csv(wide, "é>東")
			if mark == unicode.IgnoreBOM {
				samples = append(samples, csv(wide, "error: --encoding utf-16le"))
				names := map[unicode.Endianness]string{unicode.LittleEndian: "utf-16le", unicode.BigEndian: "utf-16be"}
				sample.Options.Encoding = names[order]
			}
			samples = append(samples, sample)
		}
	}
	sourcetest.Check(t, samples)
}
