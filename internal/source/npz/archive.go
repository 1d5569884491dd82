package npz

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/klauspost/compress/flate"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const arraySuffix = ".npy"

// archive opens the arrays of a file. It keeps the first failure of any, after which all give zeros.
type archive struct {
	ctx    context.Context
	file   storage.File
	names  []string
	opened []*array
	err    error
}

func (a *archive) has(name string) bool { return slices.Contains(a.names, name) }

func (a *archive) close() {
	for _, opened := range a.opened {
		opened.stored.Close()
	}
}

func (a *archive) fail(err error) { a.err = cmp.Or(a.err, err) }

func (a *archive) refuse(format string, args ...any) { a.fail(fault.New(a.file.Path, format, args...)) }

// check takes the outcome of reading an array.
func (a *archive) check(name string, err error) {
	if _, fromStorage := errors.AsType[*storage.Error](err); fromStorage || a.ctx.Err() != nil {
		a.fail(cmp.Or(err, a.ctx.Err()))
	} else if err != nil {
		a.refuse("the array %s is damaged or cut short (%v)", fault.Quote(name), err)
	}
}

// open starts an array. Each has its own view of the file, whose one buffer they would otherwise fight over.
func (a *archive) open(name string) *array {
	opened := &array{archive: a, name: name, size: 1}
	members, err := textstream.OpenZip(a.ctx, a.file)
	a.fail(err)
	if a.err != nil {
		return opened
	}
	members.RegisterDecompressor(zip.Deflate, flate.NewReader)
	i := slices.IndexFunc(members.File, func(member *zip.File) bool { return member.Name == name+arraySuffix })
	if i < 0 {
		a.refuse("the sparse matrix lacks the array %s (its arrays: %s)", fault.Quote(name), fault.List(a.names))
		return opened
	}
	const mostRatio = 1032 // Deflate makes no more of a byte
	if size := members.File[i].UncompressedSize64; size/mostRatio > uint64(a.file.Size) {
		err = errors.New("it claims more bytes than the file can hold")
	} else if opened.stored, err = members.File[i].Open(); err == nil {
		a.opened = append(a.opened, opened)
		err = opened.readHeader(int64(size))
	}
	a.check(name, err)
	return opened
}

// indices opens an array of integers.
func (a *archive) indices(name string) *array {
	opened := a.open(name)
	if opened.kind != 'i' && opened.kind != 'u' || opened.size > 8 {
		a.refuse("the array %s holds values of type %s, not integers", fault.Quote(name), fault.Quote(opened.descr))
	}
	return opened
}

// finish reads every array to its end, where the archive compares its checksum.
func (a *archive) finish() {
	for _, opened := range a.opened {
		if a.err == nil {
			_, err := io.Copy(io.Discard, opened.stored)
			a.check(opened.name, err)
		}
	}
}
