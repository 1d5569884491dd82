package pipelines

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/uuid"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

var mixes = flag.Int("mixes", 90, "seeded graphs for other tools to write")

// mix is a graph for testdata/writers.py to write.
type mix struct {
	Seed      int
	Dir, Kind string
	// Shards have the ids of each column as text, and nil for a null.
	Shards []map[string][]*string

	check func(*testing.T)
}

// TestMixedWritersMatchReference has each shard written by another tool, in another way, with other types.
func TestMixedWritersMatchReference(t *testing.T) {
	t.Parallel()
	const python = "../.cache/tools/duckdb/bin/python"
	if _, err := os.Stat(python); err != nil {
		t.Skip("the writers are not installed; make duckdb installs them")
	}
	const atOnce = 200
	for first := 0; first < *mixes; first += atOnce {
		var all []mix
		for seed := first; seed < min(first+atOnce, *mixes); seed++ {
			all = append(all, mixOf(t, seed))
		}
		asked, err := json.Marshal(all)
		must(t, err)
		writers := exec.CommandContext(t.Context(), python, "testdata/writers.py")
		writers.Stdin, writers.Stderr = bytes.NewReader(asked), os.Stderr
		answered, err := writers.Output()
		must(t, err)
		var ways []string
		must(t, json.Unmarshal(answered, &ways))
		for i, m := range all {
			t.Run(fmt.Sprint(m.Seed), func(t *testing.T) {
				t.Log(ways[i])
				m.check(t)
			})
		}
	}
}

// mixOf chooses ids that fill the range of a type, where deltas and statistics overflow.
func mixOf(t *testing.T, seed int) mix {
	switch seed % 9 {
	case 0:
		return newMix(t, seed, "integer", func(node int64) int64 { return node })
	case 1:
		return newMix(t, seed, "integer", func(node int64) int64 { return int64(testgraph.Sparse(node)) >> []int{48, 56}[seed%2] })
	case 2:
		return newMix(t, seed, "integer", func(node int64) int32 { return int32(testgraph.Sparse(node)) })
	case 3:
		return newMix(t, seed, "integer", func(node int64) uint32 { return uint32(testgraph.Sparse(node)) })
	case 4:
		return newMix(t, seed, "integer", testgraph.Extreme)
	case 5:
		return newMix(t, seed, "integer", testgraph.Sparse)
	case 6:
		return newMix(t, seed, "uuid", func(node int64) string {
			var id uuid.UUID
			binary.BigEndian.PutUint64(id[:], ids.Mix(uint64(node))*uint64(seed%2))
			binary.BigEndian.PutUint64(id[8:], uint64(node))
			return id.String()
		})
	}
	return newMix(t, seed, "text", func(node int64) string {
		if node%4 > 0 {
			return fmt.Sprint(node)
		}
		return testgraph.Named(node/4*5 + 1 + node/4%4) // none is an integer
	})
}

// newMix puts rows among the edges that a filter or a null rules out.
func newMix[T cmp.Ordered](t *testing.T, seed int, kind string, name func(int64) T) mix {
	random := testgraph.Seeded(seed)
	numbered := append(testgraph.Cycle([]int{0}), testgraph.Awkward(random, 1+random.IntN([]int{10, 200, 3000}[random.IntN(3)]))...)
	if kind == "text" { // so that shards of integers follow those of text
		words := func(e testgraph.Edge[int64]) int64 { return min(e.Source%4, e.Target%4, 1) }
		slices.SortStableFunc(numbered, func(a, b testgraph.Edge[int64]) int { return cmp.Compare(words(a), words(b)) })
	} else if random.IntN(3) == 0 { // so that statistics rule out row groups
		slices.SortFunc(numbered, func(a, b testgraph.Edge[int64]) int { return cmp.Compare(name(a.Source), name(b.Source)) })
	}
	graph := testgraph.Rename(numbered, name)
	m := mix{Seed: seed, Dir: t.TempDir(), Kind: kind}
	params := from(m.Dir)
	params.Input.SkipInvalid = random.IntN(3) == 0
	ours, theirs := name(4*random.Int64N(50)), name(4*random.Int64N(50))
	if ours != theirs && random.IntN(2) == 0 {
		params.Input.Where = tenantFilter(random, kind, ours, theirs)
	}
	spell := func(id T) *string { return new(fmt.Sprint(id)) }
	for edges := range slices.Chunk(graph, 1+len(graph)/(1+random.IntN(6))) {
		shard := map[string][]*string{}
		add := func(source, target *string, tenant T) {
			shard["source"], shard["target"] = append(shard["source"], source), append(shard["target"], target)
			shard["tenant"] = append(shard["tenant"], spell(tenant))
		}
		for _, e := range edges {
			add(spell(e.Source), spell(e.Target), ours)
			if params.Input.SkipInvalid && random.IntN(20) == 0 {
				add(spell(e.Target), nil, ours)
			}
			for range random.IntN(120) * min(len(params.Input.Where), random.IntN(100)/99) {
				add(spell(e.Target), spell(e.Source), theirs)
			}
		}
		m.Shards = append(m.Shards, shard)
	}
	m.check = func(t *testing.T) {
		params.Input.Paths, _ = filepath.Glob(filepath.Join(m.Dir, "part-*")) // files of two formats must be named
		for _, params.Execution.Threads = range []int{1, 3} {
			checkPrinted(t, params, graph)
		}
	}
	return m
}

func tenantFilter[T cmp.Ordered](random *rand.Rand, kind string, ours, theirs T) string {
	filters := []string{"tenant = '%[1]v'", "'%[2]v' <> tenant", "tenant IN ('%[1]v')"}
	if kind == "integer" {
		filters = []string{"tenant = %[1]v", map[bool]string{true: "tenant < %[2]v", false: "tenant > %[2]v"}[ours < theirs]}
	}
	return fmt.Sprintf(filters[random.IntN(len(filters))], ours, theirs)
}
