// Package pinning fixes the versions of the files that one run reads, and keeps copies of its streams.
package pinning

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/scratch"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Set is the inputs of a run.
type Set struct {
	Listing listing.Options
	Stdin   io.Reader
	// Scratch is where streams are copied to.
	Scratch *scratch.Folder

	// Files are the stored inputs, and Versions describe all.
	Files    []storage.File
	Versions []Version
	streams  []string // each copy of a stream, followed by what to call it
}

// Version is a file as a summary records it.
type Version struct {
	Path    string
	Size    int64
	Version string
}

// HasStreams reports whether any input is a stream.
func (s *Set) HasStreams() bool { return len(s.streams) > 0 }

// IsCopy reports whether path is the copy of a stream.
func (s *Set) IsCopy(path string) bool { return slices.Contains(s.streams, path) }

// List pins the files that paths name, and records them as inputs. Edges are
// read more than once, so a stream is first copied to a file.
func (s *Set) List(ctx context.Context, paths []string) (listing.Listing, error) {
	return s.ListSome(ctx, paths, func(*listing.Listing) error { return nil })
}

// ListSome is List, but lets prune take stored files out before they are pinned.
func (s *Set) ListSome(ctx context.Context, paths []string, prune func(*listing.Listing) error) (listing.Listing, error) {
	var copies []storage.File
	var stored []string
	for _, path := range paths {
		if !isStream(ctx, path) {
			stored = append(stored, path)
			continue
		}
		copied, err := s.copyStream(ctx, path)
		if err != nil {
			return listing.Listing{}, err
		}
		copies = append(copies, copied)
	}
	found, err := listing.List(ctx, stored, s.Listing)
	if err == nil {
		err = prune(&found)
	}
	s.Pin(slices.Concat(found.Files, found.Sidecars, found.Deletes))
	for _, table := range found.Tables {
		s.record(table.Entries) // unpinned, since a busy table may drop them while its data is still being read
	}
	found.Files = append(found.Files, copies...)
	return found, err
}

// Pin records files as inputs.
func (s *Set) Pin(files []storage.File) {
	s.Files = append(s.Files, files...)
	s.record(files)
}

func (s *Set) record(files []storage.File) {
	for _, file := range files {
		s.Versions = append(s.Versions, Version{file.Path, file.Size, file.Stamp()})
	}
}

func isStream(ctx context.Context, path string) bool {
	if path == "-" || storage.IsCloud(path) {
		return path == "-"
	}
	_, err := storage.Disk.Stat(ctx, path)
	return errors.Is(err, storage.ErrStream)
}

const standardInput = "standard input"

func (s *Set) copyStream(ctx context.Context, path string) (storage.File, error) {
	name := path
	if path == "-" {
		name = standardInput
		if s.Stdin == nil || slices.Contains(s.streams, name) {
			return storage.File{}, fault.Misuse("standard input is not there to be read, or is named twice")
		}
	}
	if err := s.Scratch.Make(); err != nil {
		return storage.File{}, err
	}
	copied, hash := storage.Join(s.Scratch.Path, fmt.Sprintf("stream-%d%s", len(s.streams), resultdir.WorkSuffix)), sha256.New()
	s.streams = append(s.streams, copied, name)
	// A read from a pipe cannot be interrupted, so a goroutine does the waiting.
	piped, pipe := io.Pipe()
	defer piped.Close()
	defer context.AfterFunc(ctx, func() { pipe.CloseWithError(ctx.Err()) })()
	go func() { pipe.CloseWithError(storage.Describe(name, drain(pipe, path, s.Stdin))) }()
	err := storage.For(copied).Create(ctx, copied, func(w io.Writer) error {
		_, err := io.Copy(io.MultiWriter(w, hash), piped)
		return err
	})
	if err != nil {
		return storage.File{}, err
	}
	file, err := storage.For(copied).Stat(ctx, copied)
	s.Versions = append(s.Versions, Version{"-", file.Size, hex.EncodeToString(hash.Sum(nil))})
	return file, err
}

func drain(w io.Writer, path string, stream io.Reader) error {
	if path != "-" {
		opened, err := os.Open(path)
		if err != nil {
			return err
		}
		defer opened.Close()
		stream = opened
	}
	_, err := io.Copy(w, stream)
	return err
}

// NameStreams makes a message speak of streams, not of their copies.
func (s *Set) NameStreams(message string) string {
	return strings.NewReplacer(s.streams...).Replace(message)
}

// OpenText pins one text file or stream that is read beside the graph.
func (s *Set) OpenText(ctx context.Context, path string) (*textstream.Source, error) {
	if !isStream(ctx, path) {
		absolute, err := storage.Absolute(path)
		if err == nil {
			_, err = storage.For(absolute).Stat(ctx, absolute)
		}
		if err != nil {
			return nil, err
		}
	}
	listed, err := s.List(ctx, []string{path})
	if err != nil {
		return nil, err
	}
	probe, err := format.NewProbe(ctx, listed.Files[0], format.Options{})
	if err != nil {
		return nil, err
	}
	return &probe.Head.Source, ReadText(ctx, probe)
}

// ReadText reads the head of a file that must be text.
func ReadText(ctx context.Context, probe *format.Probe) error {
	err := probe.ReadHead(ctx)
	if err == nil && bytes.IndexByte(probe.Head.Text, 0) >= 0 {
		err = fault.New(probe.File.Path, "this is not a text file")
	}
	return err
}

// HeadOf cuts a stream short, unless it is of a kind that keeps its index at the end.
func HeadOf(stream io.Reader) io.Reader {
	const enough = 8 << 20
	buffered := bufio.NewReader(stream)
	start, _ := buffered.Peek(len("ARROW1")) // the copy meets any error again
	startsWith := func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) }
	if slices.ContainsFunc([]string{"PAR1", "PK", "ARROW1", "\xfd7z", "\xff\xff"}, startsWith) {
		return buffered
	}
	return io.LimitReader(buffered, enough)
}
