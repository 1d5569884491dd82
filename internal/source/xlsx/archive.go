package xlsx

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Limits on the parts of a workbook, unpacked.
const (
	mostBytes        = 4 << 30
	mostStringBytes  = 1 << 30
	mostOutlineBytes = 32 << 20
	// A part may be freeBytes, and mostRatio more for each byte that is stored. Real sheets stay below 50.
	freeBytes, mostRatio = 16 << 20, 200
)

// archive is the parts of a workbook.
type archive struct {
	ctx  context.Context
	file storage.File
	// parts are by name in lower case.
	parts  map[string]*zip.File
	shared *sharedStrings
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func openArchive(ctx context.Context, file storage.File) (*archive, error) {
	members, err := textstream.OpenZip(ctx, file)
	if err != nil {
		return nil, err
	}
	members.RegisterDecompressor(zip.Deflate, flate.NewReader)
	a := &archive{ctx: ctx, file: file, parts: map[string]*zip.File{}}
	for _, member := range members.File {
		a.parts[partName(member.Name)] = member
	}
	return a, nil
}

// damaged words an error from reading a part.
func (a *archive) damaged(part string, cause error) error {
	_, fromStorage := errors.AsType[*storage.Error](cause)
	if _, isWorded := errors.AsType[*fault.Error](cause); cause == nil || fromStorage || isWorded || a.ctx.Err() != nil {
		return cause
	}
	shown := fault.Printable(fmt.Sprintf("%.200v", cause))
	return fault.New(a.file.Path, "the workbook is damaged or cut short in %s (%s)", fault.Quote(part), shown)
}

// open relies on archive/zip to hold a part to the size that it states.
func (a *archive) open(name string, most uint64) (io.ReadCloser, error) {
	part := a.parts[name]
	if part == nil {
		return nil, a.damaged(name, errors.New("the part is missing"))
	}
	if limit := min(most, freeBytes+mostRatio*min(part.CompressedSize64, uint64(a.file.Size))); part.UncompressedSize64 > limit {
		return nil, fault.New(a.file.Path, "the workbook's part %s unpacks to %d bytes, and its limit is %d; save the sheet as CSV",
			fault.Quote(name), part.UncompressedSize64, limit)
	}
	stored, err := part.Open()
	return cancellable{a.ctx, stored}, a.damaged(name, err)
}

type cancellable struct {
	ctx context.Context
	io.ReadCloser
}

func (c cancellable) Read(buffer []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.ReadCloser.Read(buffer)
}

// decode reads a small part into a struct. An empty part says nothing.
func (a *archive) decode(name string, into any) error {
	stored, err := a.open(name, mostOutlineBytes)
	if err != nil {
		return err
	}
	defer stored.Close()
	content, err := io.ReadAll(stored) // to the end, where the archive compares its checksum
	if err != nil {
		return a.damaged(name, err)
	}
	decoder := xml.NewDecoder(bytes.NewReader(content))
	decoder.CharsetReader = func(charset string, raw io.Reader) (io.Reader, error) {
		encoding, err := textstream.LookupEncoding(charset)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(raw), nil
	}
	if err := decoder.Decode(into); !errors.Is(err, io.EOF) {
		return a.damaged(name, err)
	}
	return nil
}
