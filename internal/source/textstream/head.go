package textstream

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// HeadSize is how much of a file is read to tell its format and dialect.
const HeadSize = 256 << 10

// ByteOrderMark may start a UTF-8 file.
const ByteOrderMark = "\xef\xbb\xbf"

// Head is the start of a file's text.
type Head struct {
	Source Source
	Text   []byte
	Whole  bool // Text is all there is
}

// Lines returns Text without a last line that is cut off.
func (h Head) Lines() []byte {
	if end := bytes.LastIndexAny(h.Text, "\r\n"); !h.Whole && end >= 0 {
		return h.Text[:end]
	}
	return h.Text
}

// Size guesses the size of the whole text.
func (h Head) Size() int64 {
	const usualRatio = 4
	switch {
	case h.Whole:
		return int64(len(h.Text))
	case h.Source.Compression != "":
		return max(usualRatio*h.Source.File.Size, 2*HeadSize)
	}
	return h.Source.File.Size
}

// ReadHead works out how to get at a file's text, given its first bytes.
// The text is in encodingName, if that is given and no byte-order mark says otherwise.
func ReadHead(ctx context.Context, file storage.File, magic []byte, encodingName string) (Head, error) {
	stored, err := Source{File: file, Compression: compressionOf(magic)}.openBytes(ctx)
	if err != nil {
		return Head{}, err
	}
	defer stored.Close()
	raw, err := io.ReadAll(io.LimitReader(stored, HeadSize))
	if err != nil {
		return Head{}, err
	}
	head := Head{Source: stored.source, Whole: len(raw) < HeadSize}
	head.Source.Encoding = declaredEncoding(raw, encodingName)
	decoded, err := decode(bytes.NewReader(raw), head.Source.Encoding)
	if err != nil {
		return Head{}, fault.New(file.Path, "%v", err)
	}
	if head.Text, err = io.ReadAll(decoded); err != nil {
		return Head{}, storage.Describe(file.Path, err)
	}
	return head, nil
}

var xmlDeclaration = regexp.MustCompile(`^\s*<\?xml[^>]*encoding=["']([\w.-]+)["']`)

// declaredEncoding returns what a byte-order mark, the user or an XML declaration says, or "" for UTF-8.
func declaredEncoding(raw []byte, given string) string {
	for _, mark := range [][2]string{
		{ByteOrderMark, ""}, {"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"},
		{"\xff\xfe", "utf-16le"}, {"\xfe\xff", "utf-16be"},
	} {
		if bytes.HasPrefix(raw, []byte(mark[0])) {
			return mark[1]
		}
	}
	// A declaration that could be read as ASCII is not in UTF-16, whatever it says.
	declared := xmlDeclaration.FindSubmatch(raw)
	if given == "" && declared != nil && !bytes.HasPrefix(bytes.ToLower(declared[1]), []byte("utf")) {
		return string(declared[1])
	}
	if found, _ := htmlindex.Get(given); found == unicode.UTF8 {
		return ""
	}
	return given
}

// LookupEncoding finds an encoding by any of its usual names.
func LookupEncoding(name string) (encoding.Encoding, error) {
	switch name = strings.ToLower(name); name {
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM), nil
	}
	if found, err := htmlindex.Get(name); err == nil {
		return found, nil
	}
	if found, err := ianaindex.IANA.Encoding(name); err == nil && found != nil {
		return found, nil
	}
	return nil, fmt.Errorf("unknown encoding %s; try a name such as windows-1251, shift_jis or utf-16le", fault.Quote(name))
}

// decode leaves bytes that are not UTF-8 as they are, for the reader to refuse with their line.
func decode(raw io.Reader, encodingName string) (_ io.Reader, err error) {
	found := encoding.Nop
	if encodingName != "" {
		if found, err = LookupEncoding(encodingName); err != nil {
			return nil, err
		}
	}
	if strings.HasPrefix(encodingName, "utf-32") { // whose mark starts as that of UTF-16 does
		return found.NewDecoder().Reader(raw), nil
	}
	return transform.NewReader(raw, unicode.BOMOverride(found.NewDecoder())), nil
}

// RefuseEncoding reports text that is not in the encoding that it was read in.
func (s Source) RefuseEncoding(what string) *fault.Error {
	return fault.New(s.File.Path, "%s is not %s; name the file's encoding, as in --encoding windows-1252",
		what, cmp.Or(s.Encoding, "UTF-8"))
}

// CheckLabel reports a label that a table could not hold as text.
func (s Source) CheckLabel(label string) *fault.Error {
	switch {
	case len(label) > ids.MaxLength:
		return fault.New(s.File.Path, "label %s is longer than the limit of %d bytes", fault.Quote(label), ids.MaxLength)
	case !utf8.ValidString(label):
		return s.RefuseEncoding("label " + fault.Quote(label))
	}
	return nil
}

// CheckID reports an id that decoding has garbled, or that was never UTF-8.
// Two such ids might differ in the file and be alike here, or the reverse.
func (s Source) CheckID(id string) *fault.Error {
	switch {
	case !utf8.ValidString(id), s.Encoding != "" && strings.Contains(id, "\uFFFD"):
		return s.RefuseEncoding("id " + fault.Quote(id))
	case strings.Contains(id, "\x00"):
		return fault.New(s.File.Path, "id %s holds a zero byte: the file is damaged or not text", fault.Quote(id))
	}
	return nil
}
