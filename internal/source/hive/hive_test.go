package hive_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/hive"
)

var folders = map[string]string{
	"k=9 k=10 k=-1 k=null k=__HIVE_DEFAULT_PARTITION__": "integer: 9 10 -1 NULL NULL",
	"k=2024-03-09 K=2024-3-10":                          "date: DATE '2024-03-09' DATE '2024-03-10'",
	"k=2024-03-09%2012%3A00%3A00 k=2024-03-10":          "timestamp: TIMESTAMP '2024-03-09 12:00:00' TIMESTAMP '2024-03-10 00:00:00'",
	"k=09 k=10":                         "text: '09' '10'",
	"k=1 k=2024-03-09":                  "text: '1' '2024-03-09'",
	"k=9223372036854775808":             "text: '9223372036854775808'",
	"k=a%2Fb k=a+b k=100% k=%zz k=NULL": "text: 'a/b' 'a+b' '100%' '%zz' 'NULL'",
	"k=1/x/k=2":                         "integer: 2",
	"k=a=b =a k":                        "",
}

func TestKeysAreTypedByAllPaths(t *testing.T) {
	for listed, want := range folders {
		var paths []string
		for folder := range strings.FieldsSeq(listed) {
			paths = append(paths, "gs://bucket/"+folder+"/part=1.csv")
		}
		partitions, got := hive.Partitions(paths), ""
		for i, path := range paths {
			for _, key := range partitions[path] {
				if i == 0 {
					got += key.Type.String() + ":"
				}
				got += " " + key.Value.SQL()
			}
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", listed, got, want)
		}
	}
}

func TestSummarise(t *testing.T) {
	var got string
	for _, e := range hive.Summarise(hive.Partitions([]string{"/z=9/a=x/1", "/z=9/a=x/2", "/z=10/a=x/1", "/z=NULL/a=x/1"})) {
		got += fmt.Sprintln(e.Name, e.Type, e.Values, e.Least, e.Greatest)
	}
	if want := "z integer 2 9 10\na text 1 x x\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzPartitions(f *testing.F) {
	for listed := range folders {
		f.Add(listed)
	}
	f.Fuzz(func(t *testing.T, listed string) {
		for path, keys := range hive.Partitions(strings.Fields(strings.ReplaceAll(listed, " ", "/a "))) {
			for _, key := range keys {
				if key.Name == "" || key.Value.Kind != 0 && key.Value.Kind != key.Type.Kind {
					t.Errorf("%q has key %q of type %s with value %s", path, key.Name, key.Type, key.Value.SQL())
				}
			}
		}
	})
}
