package resultdir

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var must = testgraph.Must

// naming gives the place of a run's nth part.
type naming func(run string, n int) string

func unique(run string, n int) string {
	return PartName("drivers", n, (run + "aaaaaaaaaa")[:10], "csv")
}

func fixed(_ string, n int) string { return fmt.Sprintf("%d.csv", n) }

func eachNaming(t *testing.T, test func(*testing.T, naming)) {
	t.Run("unique names", func(t *testing.T) { test(t, unique) })
	t.Run("fixed names", func(t *testing.T) { test(t, fixed) })
}

// staged is a run that has only to commit. Its two parts hold its name, and
// names differ in length, so that versions differ however coarse the clock.
type staged struct {
	*Dir
	run, asOf string
	moves     []Move
	parts     []Part
}

func stage(t *testing.T, path, run string, name naming) staged {
	t.Helper()
	dir, err := Open(t.Context(), path, SummaryName, []string{"drivers"})
	must(t, err)
	if name("a", 0) == name("b", 0) { // such parts are in no table, and go only by being displaced
		dir, err = Recover(t.Context(), path, SummaryName)
		must(t, err)
	}
	s := staged{Dir: dir, run: run}
	for n := range 2 {
		if old, err := storage.Disk.Stat(t.Context(), filepath.Join(path, name(run, n))); err == nil {
			dir.Displaced = append(dir.Displaced, old)
		}
		file, err := Stage(t.Context(), filepath.Join(path, WorkName, fmt.Sprint(run, n)), []byte(run))
		must(t, err)
		s.moves, s.parts = append(s.moves, Move{file, name(run, n)}), append(s.parts, Part{Path: name(run, n), Bytes: file.Size})
	}
	return s
}

func (s staged) commit(ctx context.Context) error {
	return s.Commit(ctx, Staged{Run: s.run, Moves: s.moves, Parts: s.parts, Summarise: func(parts []Part) ([]byte, error) {
		return Marshal(Committed{FormatVersion: FormatVersion, Run: s.run, Parts: parts, Keep: s.Keep, AsOf: s.asOf})
	}})
}

// holding returns a directory with the result of a run, or with none for "".
func holding(t *testing.T, run string, name naming) string {
	path := t.TempDir()
	if run != "" {
		must(t, stage(t, path, run, name).commit(t.Context()))
	}
	return path
}

// whole returns the run whose result is in path, and checks that exactly its parts are.
func whole(t *testing.T, path string, name naming) string {
	t.Helper()
	committed, err := Read(t.Context(), path, SummaryName)
	must(t, err)
	passOver := func(_, name string) bool { return name == WorkName || name == SummaryName || name == EarlierName }
	files, err := storage.Disk.List(t.Context(), path, passOver)
	must(t, err)
	run, got, want := committed.ID(), map[string]string{}, map[string]string{}
	for _, file := range files {
		content, err := os.ReadFile(file.Path)
		must(t, err)
		got[storage.Relative(path, file.Path)] = string(content)
	}
	if run != "" {
		want[name(run, 0)], want[name(run, 1)] = run, run
	}
	if !maps.Equal(got, want) {
		t.Fatalf("the result of %q has the files %v", run, got)
	}
	return run
}

var errCut = errors.New("cut off")

// cutDisk fails from some point on. A change has a point before it and one after.
type cutDisk struct {
	storage.Backend
	left *atomic.Int64
}

func (d cutDisk) around(change func() error) error {
	if d.left.Add(-1) < 0 {
		return errCut
	}
	err := change()
	if d.left.Add(-1) >= 0 {
		return err
	}
	return errCut
}

func (d cutDisk) Create(ctx context.Context, path string, write func(io.Writer) error) error {
	return d.around(func() error { return d.Backend.Create(ctx, path, write) })
}

func (d cutDisk) Publish(ctx context.Context, file storage.File, path string) error {
	return d.around(func() error { return d.Backend.Publish(ctx, file, path) })
}

func (d cutDisk) Remove(ctx context.Context, file storage.File) error {
	return d.around(func() error { return d.Backend.Remove(ctx, file) })
}

// Swap can be cut off between its renames, too.
func (d cutDisk) Swap(ctx context.Context, swaps ...storage.Swap) error {
	for _, swap := range swaps {
		if err := d.around(func() error { return d.Backend.Swap(ctx, swap) }); err != nil {
			return err
		}
	}
	return nil
}

func (s staged) commitUpTo(ctx context.Context, point int64) error {
	disk := cutDisk{storage.Disk, new(atomic.Int64)}
	disk.left.Store(point)
	storage.Disk = disk
	defer func() { storage.Disk = disk.Backend }()
	return s.commit(ctx)
}

// intentWritten is the first point at which the intent is on disk, after the staged summary.
const intentWritten = 3

func checkBeforeRecovery(t *testing.T, path, old string, name naming) {
	t.Helper()
	_, missing := os.Stat(filepath.Join(path, SummaryName))
	if name("a", 0) == name("b", 0) {
		if missing == nil {
			whole(t, path, name)
		}
		return
	}
	parts, _ := fs.Glob(os.DirFS(path), "drivers/*")
	isOf := func(run string) bool { return slices.Equal(parts, []string{name(run, 0), name(run, 1)}) }
	if old != "" && missing != nil || !isOf("newer") && !isOf(old) && old+strings.Join(parts, "") != "" {
		t.Fatalf("the table has %v, and the summary is missing: %v", parts, missing)
	}
}

func TestCommitCutOffAtAnyPoint(t *testing.T) {
	eachNaming(t, func(t *testing.T, name naming) {
		for _, old := range []string{"", "old"} {
			for point, cut := int64(0), errCut; cut != nil; point++ {
				path := holding(t, old, name)
				cut = stage(t, path, "newer", name).commitUpTo(t.Context(), point)
				if !errors.Is(cut, errCut) && (cut != nil || point <= intentWritten) {
					t.Fatalf("point %d: got %v", point, cut)
				}
				checkBeforeRecovery(t, path, old, name)
				want, moved := old, path+"-moved" // an intent must not depend on where it was written
				if point >= intentWritten {
					want = "newer"
				}
				must(t, os.Rename(path, moved))
				dir, err := Recover(t.Context(), moved, SummaryName)
				must(t, err)
				pending, err := IsCommitting(t.Context(), moved)
				if got := whole(t, moved, name); got != want || dir.Previous.ID() != want || pending || err != nil {
					t.Fatalf("point %d: the result is %q, want %q; pending: %v, %v", point, got, want, pending, err)
				}
			}
		}
	})
}

func TestCommitIsVoidWithoutAllItsParts(t *testing.T) {
	eachNaming(t, func(t *testing.T, name naming) {
		for _, old := range []string{"", "old"} {
			path := holding(t, old, name)
			s := stage(t, path, "newer", name)
			must(t, os.Remove(s.moves[1].From.Path))
			if err := s.commit(t.Context()); err == nil || !strings.Contains(err.Error(), "vanished") || whole(t, path, name) != old {
				t.Errorf("over %q: got %v", old, err)
			}
		}
	})
}

// TestRecoverAfterTheWorkIsLost may end with either result, or with none if it was in place, but never with a mixture.
func TestRecoverAfterTheWorkIsLost(t *testing.T) {
	eachNaming(t, func(t *testing.T, name naming) {
		outcomes := map[string]bool{}
		for point, cut := int64(intentWritten), errCut; errors.Is(cut, errCut); point++ {
			path := holding(t, "old", name)
			cut = stage(t, path, "newer", name).commitUpTo(t.Context(), point)
			must(t, ClearWork(t.Context(), filepath.Join(path, WorkName))) // all but the intent
			_, err := Recover(t.Context(), path, SummaryName)
			must(t, err)
			outcomes[whole(t, path, name)] = true
		}
		if inPlace := name("a", 0) == name("b", 0); !outcomes["old"] || !outcomes["newer"] || outcomes[""] != inPlace {
			t.Errorf("the only outcomes are %v", outcomes)
		}
	})
}

func TestLostRaceLeavesTheWinner(t *testing.T) {
	eachNaming(t, func(t *testing.T, name naming) {
		for _, old := range []string{"", "old"} {
			for _, point := range []int64{intentWritten, 1000} { // the loser may have to finish the winner's commit
				path := holding(t, old, name)
				winner, loser := stage(t, path, "winner", name), stage(t, path, "loser", name)
				if err := winner.commitUpTo(t.Context(), point); !errors.Is(err, errCut) {
					must(t, err)
				}
				err := loser.commit(t.Context())
				if !errors.Is(err, ErrLostRace) || whole(t, path, name) != "winner" || loser.Overtaken(t.Context()).ID() != "winner" {
					t.Errorf("over %q, point %d: got %v", old, point, err)
				}
			}
		}
	})
}

func TestAStrangerUnderAFixedNameIsNeitherAdoptedNorDeleted(t *testing.T) {
	for rival, want := range map[string]error{"": errInTheWay, "rival": ErrLostRace} {
		path := t.TempDir()
		run := stage(t, path, "newer", fixed)
		if rival != "" {
			must(t, stage(t, path, rival, unique).commit(t.Context()))
		}
		stranger := testgraph.WriteFile(t, filepath.Join(path, fixed("", 0)), "OTHER") // as long as the part
		err := run.commit(t.Context())
		if kept, _ := os.ReadFile(stranger); !errors.Is(err, want) || string(kept) != "OTHER" {
			t.Errorf("got %v, and the stranger holds %q", err, kept)
		}
	}
}
