package pinning

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/scratch"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestListPinsFilesAndCopiesStreams(t *testing.T) {
	const piped = "2 3\n3 4\n"
	stored := testgraph.WriteFile(t, "e.txt", "1 2\n")
	set := Set{Stdin: strings.NewReader(piped), Scratch: scratch.In(t.TempDir(), false)}
	found, err := set.List(t.Context(), []string{"-", stored})
	if err != nil || len(found.Files) != 2 || found.Files[0].Path != stored {
		t.Fatalf("got %v and %v", found.Files, err)
	}
	copied := found.Files[1].Path
	if content, err := os.ReadFile(copied); string(content) != piped || !set.HasStreams() || !set.IsCopy(copied) || set.IsCopy(stored) {
		t.Errorf("the copy holds %q (%v), in %+v", content, err, set)
	}
	// A stream is known by its content, so that piping it again is the same input.
	want := []Version{{"-", 8, fmt.Sprintf("%x", sha256.Sum256([]byte(piped)))}, {stored, 4, found.Files[0].Stamp()}}
	if !slices.Equal(set.Versions, want) || !slices.Equal(set.Files, found.Files[:1]) {
		t.Errorf("got versions %v and files %v", set.Versions, set.Files)
	}
	if got := set.NameStreams(copied + ": line 2"); got != "standard input: line 2" {
		t.Errorf("got the message %q", got)
	}
	for _, spent := range []*Set{&set, {}} {
		if _, err := spent.List(t.Context(), []string{"-"}); !errors.As(err, new(fault.Usage)) {
			t.Errorf("without standard input to read, got %v", err)
		}
	}
}

func TestBrokenStreamLeavesNoCopy(t *testing.T) {
	silent, writer := io.Pipe()
	defer silent.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = io.WriteString(writer, "1 2\n") // returns once the copy is under way
		cancel()
	}()
	for _, c := range []struct {
		ctx   context.Context
		stdin io.Reader
		want  error
	}{
		{t.Context(), io.MultiReader(strings.NewReader("1 2\n"), iotest.ErrReader(io.ErrUnexpectedEOF)), io.ErrUnexpectedEOF},
		{ctx, silent, context.Canceled},
	} {
		set := Set{Stdin: c.stdin, Scratch: scratch.In(t.TempDir(), false)}
		_, err := set.List(c.ctx, []string{"-"})
		if left, _ := os.ReadDir(set.Scratch.Path); !errors.Is(err, c.want) || len(left) > 0 {
			t.Errorf("got %v and the files %v, want %v", err, left, c.want)
		}
	}
}

func TestOpenTextWantsOneFileOfText(t *testing.T) {
	var set Set
	source, err := set.OpenText(t.Context(), testgraph.WriteFile(t, "ids", "\xff\xfea\x00"))
	if err != nil || source.Encoding != "utf-16le" || len(set.Versions) != 1 {
		t.Errorf("got %v and %v, with versions %v", source, err, set.Versions)
	}
	for path, want := range map[string]string{
		testgraph.WriteFile(t, "ids", "ab\x00\x00cd"): "not a text file", t.TempDir(): "does not exist",
	} {
		if _, err := set.OpenText(t.Context(), path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestHeadOfSparesFilesWithAnIndexAtTheEnd(t *testing.T) {
	rest := strings.Repeat("x", 9<<20)
	for start, whole := range map[string]bool{"PAR1": true, "PK\x03\x04": true, "ARROW1": true, "1 2\n": false, "\x1f\x8b": false} {
		size, err := io.Copy(io.Discard, HeadOf(io.MultiReader(strings.NewReader(start), strings.NewReader(rest))))
		if err != nil || size == 0 || (size == int64(len(start)+len(rest))) != whole {
			t.Errorf("%q: got %d bytes and %v", start, size, err)
		}
	}
}
