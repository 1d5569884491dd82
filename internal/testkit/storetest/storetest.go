// Package storetest is for tests: the contract of a storage.Backend, and helpers for testing one.
package storetest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var must = testgraph.Must

// Contract holds the backend of root to the comments of storage.Backend.
func Contract(t *testing.T, root string) {
	for name, check := range map[string]func(Place){
		"create": checkCreate, "race": checkRace, "ranges": checkRanges, "versions": checkVersions,
		"publish": checkPublish, "listings": checkListings, "names": checkNames,
	} {
		t.Run(name, func(t *testing.T) { check(At(t, storage.Join(root, name))) })
	}
}

// Place is a folder for one test.
type Place struct {
	*testing.T
	storage.Backend
	Ctx context.Context
	Dir string
}

// At returns the place of a folder.
func At(t *testing.T, dir string) Place { return Place{t, storage.For(dir), t.Context(), dir} }

// Path returns the path of a name in the folder.
func (p Place) Path(name string) string { return storage.Join(p.Dir, name) }

// Put creates a file.
func (p Place) Put(name string, content []byte) storage.File {
	p.Helper()
	must(p.T, storage.WriteFile(p.Ctx, p.Path(name), content))
	file, err := p.Stat(p.Ctx, p.Path(name))
	must(p.T, err)
	return file
}

// Want checks that got is, or wraps, want.
func (p Place) Want(what string, got, want error) {
	p.Helper()
	if !errors.Is(got, want) {
		p.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Says checks that an error has all the parts.
func (p Place) Says(err error, parts ...string) {
	p.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			p.Errorf("got error %v; want one with %q", err, part)
		}
	}
}

// Holds checks a file's content.
func (p Place) Holds(name string, want []byte) {
	p.Helper()
	if got, _, err := storage.ReadFile(p.Ctx, p.Path(name)); err != nil || !bytes.Equal(got, want) {
		p.Errorf("%s holds %d bytes, %.20q, %v; want %d bytes, %.20q", name, len(got), got, err, len(want), want)
	}
}

// Lacks checks that there is no such file.
func (p Place) Lacks(name string) {
	p.Helper()
	_, err := p.Stat(p.Ctx, p.Path(name))
	p.Want(name, err, fs.ErrNotExist)
}

// Names spells a listing.
func (p Place) Names(files []storage.File, err error) string {
	p.Helper()
	must(p.T, err)
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = storage.Relative(p.Dir, file.Path)
	}
	return strings.Join(names, " ")
}

// Noise returns bytes that are the same every time.
func Noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// ErrGivenUp is for a write to fail with.
var ErrGivenUp = errors.New("given up")

func checkCreate(p Place) {
	p.Put("a/file", []byte("first"))
	p.Put("empty", nil)
	for _, content := range []string{"second", "first"} {
		p.Want("creating again", storage.WriteFile(p.Ctx, p.Path("a/file"), []byte(content)), fs.ErrExist)
	}
	p.Want("failing", p.Create(p.Ctx, p.Path("half"), func(w io.Writer) error {
		_, err := w.Write([]byte("half"))
		return errors.Join(err, ErrGivenUp)
	}), ErrGivenUp)
	p.Holds("a/file", []byte("first"))
	p.Holds("empty", nil)
	p.Lacks("a")
	if got := p.Names(p.List(p.Ctx, p.Dir, nil)); got != "a/file empty" {
		p.Errorf("the folder has %s", got)
	}
}

func checkRace(p Place) {
	const rivals = 6
	race := func(lost error, write func(content []byte) error) {
		won := make([]bool, rivals)
		content := func(i int) []byte { return fmt.Appendf(nil, "%v %d", lost, i) }
		must(p.T, parallel.Each(p.Ctx, rivals, rivals, func(_ context.Context, _, i int) error {
			err := write(content(i))
			won[i] = err == nil
			if errors.Is(err, lost) {
				return nil
			}
			return err
		}))
		winner := slices.Index(won, true)
		if winner < 0 || slices.Contains(won[winner+1:], true) {
			p.Fatalf("the winners are %v", won)
		}
		p.Holds("file", content(winner))
	}
	race(fs.ErrExist, func(content []byte) error { return storage.WriteFile(p.Ctx, p.Path("file"), content) })
	old, err := p.Stat(p.Ctx, p.Path("file"))
	must(p.T, err)
	race(storage.ErrChanged, func(content []byte) error { return storage.Replace(p.Ctx, old, content) })
}

func checkRanges(p Place) {
	const size = 100_000
	content := Noise(size)
	file := p.Put("file", content)
	for _, r := range [][2]int64{{0, size}, {0, 1}, {size - 1, 1}, {500, 0}, {size, 0}, {1234, 70_000}, {size - 10, 50}} {
		reader, err := p.Open(p.Ctx, file, r[0], r[1])
		must(p.T, err)
		got, err := io.ReadAll(reader)
		must(p.T, errors.Join(err, reader.Close()))
		if !bytes.Equal(got, content[r[0]:min(r[0]+r[1], size)]) {
			p.Errorf("the range %v gave %d bytes, or other ones", r, len(got))
		}
	}
}

func checkVersions(p Place) {
	first := p.Put("file", []byte("first"))
	must(p.T, storage.Replace(p.Ctx, first, []byte("second")))
	_, err := storage.ReadRange(p.Ctx, first, 0, 2)
	p.Want("reading the old version", err, storage.ErrChanged)
	p.Want("replacing it", storage.Replace(p.Ctx, first, []byte("third")), storage.ErrChanged)
	p.Want("removing it", p.Remove(p.Ctx, first), nil)
	p.Holds("file", []byte("second"))

	second, err := p.Stat(p.Ctx, first.Path)
	must(p.T, err)
	if second.Stamp() == first.Stamp() || second.Is(first) || !second.Is(second) ||
		p.Predates(p.Ctx, second, first) && second.Version != first.Version {
		p.Errorf("%v follows %v", second, first)
	}
	for range 2 {
		must(p.T, p.Remove(p.Ctx, second))
	}
	if storage.Replace(p.Ctx, second, []byte("third")) == nil {
		p.Error("a file that has gone was replaced")
	}
	p.Lacks("file")
}

func checkPublish(p Place) {
	for _, size := range []int{0, 10, 1<<20 + 1} {
		name, content := fmt.Sprint("a+b %41/é", size), Noise(size)
		file, taken := p.Put("staged/"+name, content), p.Put("taken/"+name, []byte("another's"))
		p.Want("a name that is taken", p.Publish(p.Ctx, file, taken.Path), fs.ErrExist)
		p.Holds("taken/"+name, []byte("another's"))
		// Whoever publishes takes fs.ErrExist for an earlier try.
		if err := p.Publish(p.Ctx, file, p.Path(name)); !errors.Is(err, fs.ErrExist) {
			must(p.T, err)
		}
		p.Holds(name, content)
		must(p.T, p.Remove(p.Ctx, file))
		if size > 0 {
			p.Want("a file that has gone", p.Publish(p.Ctx, file, p.Path("again")), fs.ErrNotExist)
		}
	}
	p.Lacks("again")
}

func checkListings(p Place) {
	for _, name := range []string{"g/day=2/a", "g/day=1/b", "g/day=1/a", "g/day=1-x", "g/day=22/a", "g/_log/1", "g/day=1/_a", "gg/a"} {
		p.Put(name, []byte(name))
	}
	hidden := func(_, name string) bool { return strings.HasPrefix(name, "_") }
	for dir, want := range map[string]string{
		"g": "g/day=1-x g/day=1/a g/day=1/b g/day=2/a g/day=22/a", "g/_log": "g/_log/1", "gg/a": "", "none": "",
	} {
		if got := p.Names(p.List(p.Ctx, p.Path(dir), hidden)); got != want {
			p.Errorf("%s has %q, want %q", dir, got, want)
		}
	}
	for pattern, want := range map[string]string{
		"g/day=?/a": "g/day=1/a g/day=2/a", "g/day=[1]": "g/day=1/a g/day=1/b",
		"g*/a": "gg/a", "**/b": "g/day=1/b", "g/{_log,day=22}/*": "g/day=22/a", "x*": "",
	} {
		if got := p.Names(p.Glob(p.Ctx, p.Path(pattern), hidden)); got != want {
			p.Errorf("%s matches %q, want %q", pattern, got, want)
		}
	}
}

func checkNames(p Place) {
	var want []storage.File
	for _, name := range []string{"%20", "a b", "a&b<c>", "a+b", "a?b#c", "bell\a\x01", "day=10%3A30/x", "é/日本"} {
		want = append(want, p.Put(name, []byte(name)))
		p.Holds(name, []byte(name))
	}
	if got, err := p.List(p.Ctx, p.Dir, nil); err != nil || !slices.Equal(got, want) {
		p.Errorf("List gave %v, %v, and Stat %v", got, err, want)
	}
}
