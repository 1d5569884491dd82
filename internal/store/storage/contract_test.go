package storage_test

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
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

var must = testgraph.Must

// TestContract holds every backend to the comments of Backend, and the object stores to them through faults too.
func TestContract(t *testing.T) {
	t.Run("disk", func(t *testing.T) { checkContract(t, t.TempDir()) })
	for name, start := range map[string]func(*testing.T) (*testcloud.Proxy, string){
		"Cloud Storage": func(t *testing.T) (*testcloud.Proxy, string) { return testcloud.Start(t).Proxy, testcloud.URL("") },
		"S3":            func(t *testing.T) (*testcloud.Proxy, string) { return tests3.Start(t).Proxy, tests3.URL("") },
	} {
		t.Run(name, func(t *testing.T) {
			proxy, bucket := start(t)
			proxy.Inject(testcloud.Flaky(testgraph.Seeded(1)))
			t.Run("flaky", func(t *testing.T) { checkContract(t, bucket+"flaky") })
			proxy.Inject(nil)
			checkContract(t, bucket+"sound")
		})
	}
}

func checkContract(t *testing.T, root string) {
	for name, check := range map[string]func(place){
		"create": checkCreate, "race": checkRace, "ranges": checkRanges, "versions": checkVersions,
		"publish": checkPublish, "listings": checkListings, "names": checkNames,
	} {
		t.Run(name, func(t *testing.T) { check(at(t, storage.Join(root, name))) })
	}
}

// place is a folder for one test.
type place struct {
	*testing.T
	storage.Backend
	ctx context.Context
	dir string
}

func at(t *testing.T, dir string) place { return place{t, storage.For(dir), t.Context(), dir} }

func (p place) path(name string) string { return storage.Join(p.dir, name) }

func (p place) put(name string, content []byte) storage.File {
	p.Helper()
	must(p.T, storage.WriteFile(p.ctx, p.path(name), content))
	file, err := p.Stat(p.ctx, p.path(name))
	must(p.T, err)
	return file
}

func (p place) want(what string, got, want error) {
	p.Helper()
	if !errors.Is(got, want) {
		p.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func (p place) holds(name string, want []byte) {
	p.Helper()
	if got, _, err := storage.ReadFile(p.ctx, p.path(name)); err != nil || !bytes.Equal(got, want) {
		p.Errorf("%s holds %d bytes, %.20q, %v; want %d bytes, %.20q", name, len(got), got, err, len(want), want)
	}
}

func (p place) lacks(name string) {
	p.Helper()
	_, err := p.Stat(p.ctx, p.path(name))
	p.want(name, err, fs.ErrNotExist)
}

func (p place) names(files []storage.File, err error) string {
	p.Helper()
	must(p.T, err)
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = storage.Relative(p.dir, file.Path)
	}
	return strings.Join(names, " ")
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

var errGivenUp = errors.New("given up")

func checkCreate(p place) {
	p.put("a/file", []byte("first"))
	p.put("empty", nil)
	for _, content := range []string{"second", "first"} {
		p.want("creating again", storage.WriteFile(p.ctx, p.path("a/file"), []byte(content)), fs.ErrExist)
	}
	p.want("failing", p.Create(p.ctx, p.path("half"), func(w io.Writer) error {
		_, err := w.Write([]byte("half"))
		return errors.Join(err, errGivenUp)
	}), errGivenUp)
	p.holds("a/file", []byte("first"))
	p.holds("empty", nil)
	p.lacks("a")
	if got := p.names(p.List(p.ctx, p.dir, nil)); got != "a/file empty" {
		p.Errorf("the folder has %s", got)
	}
}

func checkRace(p place) {
	const rivals = 6
	race := func(lost error, write func(content []byte) error) {
		won := make([]bool, rivals)
		content := func(i int) []byte { return fmt.Appendf(nil, "%v %d", lost, i) }
		must(p.T, parallel.Each(p.ctx, rivals, rivals, func(_ context.Context, _, i int) error {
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
		p.holds("file", content(winner))
	}
	race(fs.ErrExist, func(content []byte) error { return storage.WriteFile(p.ctx, p.path("file"), content) })
	old, err := p.Stat(p.ctx, p.path("file"))
	must(p.T, err)
	race(storage.ErrChanged, func(content []byte) error { return storage.Replace(p.ctx, old, content) })
}

func checkRanges(p place) {
	const size = 100_000
	content := noise(size)
	file := p.put("file", content)
	for _, r := range [][2]int64{{0, size}, {0, 1}, {size - 1, 1}, {500, 0}, {size, 0}, {1234, 70_000}, {size - 10, 50}} {
		reader, err := p.Open(p.ctx, file, r[0], r[1])
		must(p.T, err)
		got, err := io.ReadAll(reader)
		must(p.T, errors.Join(err, reader.Close()))
		if !bytes.Equal(got, content[r[0]:min(r[0]+r[1], size)]) {
			p.Errorf("the range %v gave %d bytes, or other ones", r, len(got))
		}
	}
}

func checkVersions(p place) {
	first := p.put("file", []byte("first"))
	must(p.T, storage.Replace(p.ctx, first, []byte("second")))
	_, err := storage.ReadRange(p.ctx, first, 0, 2)
	p.want("reading the old version", err, storage.ErrChanged)
	p.want("replacing it", storage.Replace(p.ctx, first, []byte("third")), storage.ErrChanged)
	p.want("removing it", p.Remove(p.ctx, first), nil)
	p.holds("file", []byte("second"))

	second, err := p.Stat(p.ctx, first.Path)
	must(p.T, err)
	if second.Stamp() == first.Stamp() || second.Is(first) || !second.Is(second) || p.Predates(p.ctx, second, first) && second.Version != first.Version {
		p.Errorf("%v follows %v", second, first)
	}
	for range 2 {
		must(p.T, p.Remove(p.ctx, second))
	}
	if storage.Replace(p.ctx, second, []byte("third")) == nil {
		p.Error("a file that has gone was replaced")
	}
	p.lacks("file")
}

func checkPublish(p place) {
	for _, size := range []int{0, 10, 1<<20 + 1} {
		name, content := fmt.Sprint("a+b %41/é", size), noise(size)
		file, taken := p.put("staged/"+name, content), p.put("taken/"+name, []byte("another's"))
		p.want("a name that is taken", p.Publish(p.ctx, file, taken.Path), fs.ErrExist)
		p.holds("taken/"+name, []byte("another's"))
		// Whoever publishes takes fs.ErrExist for an earlier try.
		if err := p.Publish(p.ctx, file, p.path(name)); !errors.Is(err, fs.ErrExist) {
			must(p.T, err)
		}
		p.holds(name, content)
		must(p.T, p.Remove(p.ctx, file))
		if size > 0 {
			p.want("a file that has gone", p.Publish(p.ctx, file, p.path("again")), fs.ErrNotExist)
		}
	}
	p.lacks("again")
}

func checkListings(p place) {
	for _, name := range []string{"g/day=2/a", "g/day=1/b", "g/day=1/a", "g/day=1-x", "g/day=22/a", "g/_log/1", "g/day=1/_a", "gg/a"} {
		p.put(name, []byte(name))
	}
	hidden := func(_, name string) bool { return strings.HasPrefix(name, "_") }
	for dir, want := range map[string]string{"g": "g/day=1-x g/day=1/a g/day=1/b g/day=2/a g/day=22/a", "g/_log": "g/_log/1", "gg/a": "", "none": ""} {
		if got := p.names(p.List(p.ctx, p.path(dir), hidden)); got != want {
			p.Errorf("%s has %q, want %q", dir, got, want)
		}
	}
	for pattern, want := range map[string]string{
		"g/day=?/a": "g/day=1/a g/day=2/a", "g/day=[1]": "g/day=1/a g/day=1/b", "g*/a": "gg/a", "**/b": "g/day=1/b", "g/{_log,day=22}/*": "g/day=22/a", "x*": "",
	} {
		if got := p.names(p.Glob(p.ctx, p.path(pattern), hidden)); got != want {
			p.Errorf("%s matches %q, want %q", pattern, got, want)
		}
	}
}

func checkNames(p place) {
	var want []storage.File
	for _, name := range []string{"%20", "a b", "a&b<c>", "a+b", "a?b#c", "bell\a\x01", "day=10%3A30/x", "é/日本"} {
		want = append(want, p.put(name, []byte(name)))
		p.holds(name, []byte(name))
	}
	if got, err := p.List(p.ctx, p.dir, nil); err != nil || !slices.Equal(got, want) {
		p.Errorf("List gave %v, %v, and Stat %v", got, err, want)
	}
}
