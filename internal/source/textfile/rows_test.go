package textfile_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func wanting(wanted columns.Wanted, s sample) sample {
	return given(format.Options{Columns: wanted}, s)
}

var (
	typedEnds = columns.Wanted{Source: "src_type,src_id", Target: "dst_type,dst_id"}
	apart     = columns.Wanted{Bipartite: new(true)}
	counted   = columns.Wanted{Count: "n"}
)

const (
	typed = "src_type,src_id,dst_type,dst_id\n"
	mail  = `{"message_id":7,"sender":"a","recipients":["b","c"]}` + "\n" + `{"message_id":8,"sender":"d","recipients":[]}`
)

var meanings = []sample{
	csv(typed+"user,1,shop,1\n", "error: --source src_type,src_id --target dst_type,dst_id"),
	csv(typed+"user,1,shop,2\n", "1>2"),
	wanting(typedEnds, csv(typed+"user,1,shop,1\nuser,1.0,shop,2\n", "user:1>shop:1 user:1>shop:2")),
	wanting(typedEnds, csv(typed+`a:b,c,a,b:c`+"\n"+`a\,b,a,\:b`, `a\:b:c>a:b\:c a\\:b>a:\\\:b`)),
	wanting(typedEnds, csv(typed+"user,1,shop,\n", "error: line 2: ")),
	wanting(typedEnds, csv(typed+"user,1,shop,NA\n", `error: line 2: id "NA"`)),
	wanting(typedEnds, csv(typed+"user,1,shop,7.20576E+17\n", "error: lost its last digits")),
	wanting(columns.Wanted{Source: "1,2"}, csv(typed+"user,1,shop,1\n", "error: needs both")),
	wanting(columns.Wanted{Source: "a,b", Target: "c"}, csv("\"a,b\",c\n1,2\n", "1>2")),

	csv(":START_ID(Director),:END_ID(Board)\n1,1\n", "error: --bipartite"),
	csv(":START_ID(Person),:END_ID(Person)\n1,1\n", "1>1"),
	csv("person_id,city_id\n1,2\n2,1\n", "error: --bipartite"),
	csv("person_id,city_id\n1,8\n2,9\n", "1>8 2>9"),
	csv("owner_id,vessel_id\n1,2\n2,1\n", "error: --bipartite"),
	csv("employee_id,manager_id\n1,2\n2,1\n", "1>2 2>1"),
	wanting(apart, csv("person_id,city_id\n1,2\n2,1\n", "source:1>target:2 source:2>target:1")),
	wanting(apart, csv("from,to\n"+lowerHex+",x\n"+upperHex+",y\n", "error: --fold-hex")),
	wanting(apart, csv("% bip unweighted\n% 2 2 2\n1 1\n2 1\n", "source:1>target:1 source:2>target:1")),
	wanting(apart, csv("digraph { a -> b }", "error: --bipartite is for a table")),
	wanting(columns.Wanted{Bipartite: new(false)}, csv("person_id,city_id\n1,2\n2,1\n", "1>2 2>1")),

	wanting(counted, csv("source,target,n\n1,2,2\n2,3,1.0\n4,5,0\n", "1>2 1>2 2>3 4 5")),
	wanting(counted, csv("source,target,n\n1,2,2\n2,3,0.5\n", `error: line 3: column "n" holds "0.5"`)),
	wanting(counted, csv("source,target,n\n1,2,2\n2,3,-1\n", "error: line 3: ")),
	wanting(counted, csv("source,target,n\n1,2,2\n2,3,\n", "error: line 3: ")),
	wanting(counted, csv("source,target,n\n1,2,\"1,000\"\n", "error: line 2: ")),
	wanting(counted, csv("source,target,n\n1,2,1e12\n", "error: from 0 to 4294967296")),
	wanting(counted, csv(`{"src":1,"dst":2,"n":2}`, "1>2 1>2")),
	wanting(counted, csv(`[{"src":1,"dst":2,"n":2},`+"\n"+`{"src":2,"dst":3,"n":1}]`, "1>2 1>2 2>3")),

	csv("Gene1,Gene2,Direction\na,b,->\nc,d,<-\ne,f,|-|\ng,h,-|\ni,j,|-\nk,l,-\n", "a>b d>c e>f f>e g>h j>i k>l l>k ! --direction none"),
	csv("1\t2\t0.5\tU\n2\t3\t0.5\tD\n", "1>2 2>1 2>3"),
	csv("tf,gene,regulation\na,b,U\nb,c,D\n", "error: --direction regulation obeys it"),
	csv("tf,gene,sign\na,b,-\nb,c,+\n", "a>b b>c"),
	csv("source,target,note\na,b,--\nb,c,--\n", "a>b b>c"),
	csv("source,target,type\na,b,Undirected\nb,c,half\n", `error: line 3: column "type" holds "half"`),
	csv("source,target,direction\na,b,forward\nb,c,both\n", "error: --direction direction obeys it"),
	csv("source,target,directed\na,b,true\nb,c,false\n", "error: --direction directed obeys it"),
	wanting(columns.Wanted{Direction: "3"}, csv("source,target,directed\na,b,true\nb,c,false\n", "a>b b>c c>b")),
	csv("target,source,way\na,b,<-\nb,c,->\n", "error: --direction way obeys it"),
	csv(`{"source":1,"target":2,"Type":"Undirected"}`, "1>2 2>1"),
	wanting(columns.Wanted{Direction: "none"}, csv("1\t2\tU\n2\t3\tD\n", path123)),
	wanting(columns.Wanted{Direction: "way", Count: "n"}, csv("src,dst,way,n\n1,2,U,2\n", "1>2 1>2 2>1 2>1")),

	csv(mail, "a>b a>c d"),
	csv("["+strings.Replace(mail, "\n", ",\n", 1)+"]", "a>b a>c d"),
	csv(`{"from":"a","to":"b"}`+"\n"+`{"from":"b","to":["c","d"]}`, "a>b b>c b>d"),
	csv(`{"from":["a","b"],"to":["c","d"]}`+"\n"+`{"from":["a"],"to":["c"]}`, "error: both hold lists"),
	csv("sender,recipients\na,\"['b', 'c']\"\nb,['a']\n", "error: several ids in one cell"),
	csv("sender,recipients\na,b;c\nb,c\n", "error: several ids in one cell"),
}

func TestWhatARowMeans(t *testing.T) { sourcetest.Check(t, meanings) }
func FuzzRows(f *testing.F)          { sourcetest.Fuzz(f, meanings, "") }

// TestAFieldOfLinesAcrossASplit has the second range start within the field, where it finds what is not there.
func TestAFieldOfLinesAcrossASplit(t *testing.T) {
	const splitBytes = 8 << 20
	for _, inner := range []string{"words only\nmore words", "x,y,z\nx,y,z", "5,6,7\n5,6,7"} {
		text, rows := []byte("source,target,note\n"), 1
		for ; len(text) < splitBytes-200; rows++ {
			text = fmt.Appendf(text, "%d,%d,%0100d\n", rows, rows+1, 0)
		}
		text = fmt.Appendf(text, "1,1,\"%s\n%s\"\n", strings.Repeat("-", 300), inner)
		got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "big.csv", text))
		if err != nil || len(got.Items) != rows || got.Plan.IDs != "int64" {
			t.Errorf("%q: got %d edges for %d, and %v", inner, len(got.Items), rows, err)
		}
	}
}

func TestZerosBelowAHeadOfOnesAreRefused(t *testing.T) {
	for _, row := range []string{"G%d\tG%d\t%d\n", "%d %d %d\n"} {
		var text []byte
		for i := range 6000 {
			text = fmt.Appendf(text, row, i%100, i/100, 1-i/5000)
		}
		_, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "gold.tsv", text))
		if err == nil || !strings.Contains(err.Error(), "line 5001: ") || !strings.Contains(err.Error(), "--drop-zeros 3") {
			t.Errorf("%q: got %v", row, err)
		}
	}
}

func TestAPartitionKeyMaySayTheDirection(t *testing.T) {
	dir := t.TempDir()
	testgraph.WriteFile(t, filepath.Join(dir, "direction=%3C-", "a.csv"), "src,dst\n1,2\n")
	testgraph.WriteFile(t, filepath.Join(dir, "direction=Undirected", "a.csv"), "src,dst\n3,4\n")
	for direction, want := range map[string]string{"": "2>1 3>4 4>3", "direction": "2>1 3>4 4>3", "none": "1>2 3>4"} {
		var options input.Options
		options.Columns.Direction = direction
		if got, err := sourcetest.Read(options, dir); err != nil || got.String() != want {
			t.Errorf("%q: got %v and %v", direction, got, err)
		}
	}
}
