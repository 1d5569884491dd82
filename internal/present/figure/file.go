package figure

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"
)

// Format is a kind of file, and the end of its name.
type Format string

// The formats of files.
const (
	SVG Format = ".svg"
	PDF Format = ".pdf"
)

// Formats are all of them.
var Formats = []Format{SVG, PDF}

// A seal is a digest of a file's name and of all its other bytes. A plain mark would
// survive an editor, and a later run would then overwrite somebody's finishing touches.
const sealStart = "switchboard figure "

var blankSeal = sealStart + strings.Repeat("0", 2*sha256.Size)

// File is a figure that stands alone, on white, at its size in print.
type File struct {
	Name    string
	Content []byte
}

// File writes the figure in a format, and adds that to its name.
func (f *Figure) File(name string, format Format) (file File, err error) {
	file.Name = name + string(format)
	if format == SVG {
		file.Content = f.svg()
	} else if file.Content, err = f.pdf(); err != nil {
		return File{}, err
	}
	file.Content = file.sealed()
	return file, nil
}

// IsUntouched reports whether the file is just as [Figure.File] made it, in any release.
func (f File) IsUntouched() bool {
	sealed := f.sealed()
	return sealed != nil && bytes.Equal(sealed, f.Content)
}

// sealed returns the content with the right seal, or nil if it has no place for one.
func (f File) sealed() []byte {
	start := bytes.Index(f.Content, []byte(sealStart))
	if start < 0 || start+len(blankSeal) > len(f.Content) {
		return nil
	}
	before, after := f.Content[:start+len(sealStart)], f.Content[start+len(blankSeal):]
	digest := sha256.Sum256(slices.Concat([]byte(f.Name), before, after))
	return slices.Concat(before, hex.AppendEncode(nil, digest[:]), after)
}
