package lake_test

import (
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
)

// TestDamageIsNeverSilent takes each file of a table away, and cuts it short. It also alters a byte, which only a checksum can show.
func TestDamageIsNeverSilent(t *testing.T) {
	testlake.SealStores(t)
	random, writes := testgraph.Seeded(1), int64(0)
	for _, name := range []string{"spark-delta/vectors", "spark-delta/mapped-id", "spark-iceberg/positions", "spark-iceberg/vectors"} {
		dir, refusals, cases := testlake.Copy(t, name), 0, testlake.Cases(t)[name]
		// Without its last commit, a table is simply older.
		var whole testlake.Case
		for _, c := range cases {
			if c.Version != nil {
				whole = c
			}
		}
		check := func(path, damage string, mayDiffer bool) {
			writes++
			_ = os.Chtimes(path, time.Time{}, time.Unix(writes, 0))
			got, err := sourcetest.Read(input.Options{TableVersion: whole.Version}, dir)
			if err != nil {
				refusals++
			}
			isUnclear := err != nil && (!strings.Contains(err.Error(), "/") || strings.Contains(err.Error(), "internal error"))
			if isUnclear || err == nil && !mayDiffer && got.String() != whole.Edges {
				t.Errorf("%s %s: got %v and %v", path, damage, got, err)
			}
		}
		testgraph.Must(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			content, err := os.ReadFile(path)
			testgraph.Must(t, os.Remove(path))
			check(path, "missing", false)
			for range *damages {
				at := random.IntN(len(content))
				testgraph.WriteFile(t, path, content[:at])
				check(path, "cut short", false)
				altered := []byte(string(content))
				altered[at] ^= 1 << random.IntN(8)
				if !strings.HasSuffix(path, ".json") {
					testgraph.WriteFile(t, path, altered)
					check(path, "altered", !strings.HasSuffix(path, ".bin") && !strings.HasSuffix(path, ".puffin"))
				}
			}
			testgraph.WriteFile(t, path, content)
			return err
		}))
		if refusals < 10 {
			t.Errorf("%s was refused only %d times", name, refusals)
		}
	}
}

var damages = flag.Int("damages", 1, "how many times each file is cut short and altered")
