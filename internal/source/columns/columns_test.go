package columns

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A layout names what each column holds: S and T are the ends, and the others are below.
var fillers = map[string]func(r *rand.Rand, row int, source, target int) string{
	"w":     func(r *rand.Rand, _, _, _ int) string { return strconv.Itoa(1 + r.IntN(9)) },
	"f":     func(r *rand.Rand, _, _, _ int) string { return fmt.Sprintf("%.3f", 0.001+r.Float64()/2) },
	"row":   func(_ *rand.Rand, row, _, _ int) string { return strconv.Itoa(row + 1) },
	"clock": func(_ *rand.Rand, row, _, _ int) string { return strconv.Itoa(1_600_000_000 + 37*row) },
	"later": func(r *rand.Rand, row, _, _ int) string { return strconv.Itoa(1_600_000_000 + 37*row + r.IntN(900)) },
	"date": func(r *rand.Rand, _, _, _ int) string {
		return fmt.Sprintf("2024-%02d-%02d", 1+r.IntN(12), 1+r.IntN(28))
	},
	"word":  func(r *rand.Rand, _, _, _ int) string { return []string{"knows", "reports_to", "pays"}[r.IntN(3)] },
	"sign":  func(r *rand.Rand, _, _, _ int) string { return []string{"+", "-", "+-"}[r.IntN(3)] },
	"flag":  func(r *rand.Rand, _, _, _ int) string { return strconv.Itoa(r.IntN(2)) },
	"one":   func(*rand.Rand, int, int, int) string { return "curated" },
	"hash":  func(r *rand.Rand, _, _, _ int) string { return fmt.Sprintf("0x%016x%016x", r.Uint64(), r.Uint64()) },
	"sname": func(_ *rand.Rand, _, source, _ int) string { return fmt.Sprint("Name ", source) },
	"tname": func(_ *rand.Rand, _, _, target int) string { return fmt.Sprint("Name ", target) },
	"skind": func(_ *rand.Rand, _, source, _ int) string { return []string{"KC", "PN", "DAN"}[source%3] },
	"tkind": func(_ *rand.Rand, _, _, target int) string { return []string{"KC", "PN", "DAN"}[target%3] },
}

var spellings = []func(node int) string{
	func(node int) string { return strconv.Itoa(node + 1) },
	func(node int) string { return strconv.Itoa(720575940600000000 + node*7919) },
	func(node int) string { return fmt.Sprintf("%cX%d", 'A'+node%26, node) },
}

type shape func(r *rand.Rand, row, nodes int) (source, target int)

func random(r *rand.Rand, _, nodes int) (int, int)     { return r.IntN(nodes), r.IntN(nodes) }
func star(_ *rand.Rand, row, _ int) (int, int)         { return 0, 1 + row*7%1009 }
func path(_ *rand.Rand, row, _ int) (int, int)         { return row, row + 1 }
func tree(r *rand.Rand, row, _ int) (int, int)         { return row + 1, r.IntN(row + 1) }
func bipartite(r *rand.Rand, _, nodes int) (int, int)  { return r.IntN(nodes), nodes + r.IntN(nodes) }
func regulators(r *rand.Rand, _, nodes int) (int, int) { return r.IntN(3), 3 + r.IntN(2*nodes) }

// invent returns a table of a layout such as "row S T|id,user,friend", and where its ends are.
func invent(layout string, edge shape, seed int) (Table, pair) {
	r, spell := rand.New(rand.NewPCG(uint64(seed), 12)), spellings[seed%len(spellings)]
	holds, header, _ := strings.Cut(layout, "|")
	kinds, nodes := strings.Fields(holds), []int{30, 300}[seed%2]
	values := make([][]string, len(kinds))
	table := Table{File: "f", Names: strings.Split(header, ","), Headerless: header == "", Whole: true}
	for row := range 3 * nodes {
		source, target := edge(r, row, nodes)
		for column, kind := range kinds {
			value := map[string]string{"S": spell(source), "T": spell(target)}[kind]
			if value == "" {
				value = fillers[kind](r, row, source, target)
			}
			values[column] = append(values[column], value)
		}
	}
	if table.Headerless {
		table.Names = nil
		for column := range kinds {
			table.Names = append(table.Names, strconv.Itoa(column+1))
		}
	}
	table.Values = func(column int) []string { return values[column] }
	return table, pair{slices.Index(kinds, "S"), slices.Index(kinds, "T")}
}

// read returns the ends that are chosen, or else those of each reading that the refusal offers.
func read(t *testing.T, table Table) (ends []pair, isRefused bool) {
	choice, err := new(Chooser).Choose(table, Wanted{Bipartite: new(false)})
	if err == nil {
		return []pair{{choice.Source, choice.Target}}, false
	}
	for _, flags := range regexp.MustCompile(`--source (\w+) --target (\w+)`).FindAllStringSubmatch(err.Error(), -1) {
		followed, err := new(Chooser).Choose(table, Wanted{Source: flags[1], Target: flags[2], Bipartite: new(false)})
		if err != nil {
			t.Errorf("following %s gives %v", flags[0], err)
		}
		ends = append(ends, pair{followed.Source, followed.Target})
	}
	return ends, true
}

func checkLayouts(t *testing.T, shapes map[string]shape, mayRefuse bool, layouts ...string) {
	for _, layout := range layouts {
		for name, edge := range shapes {
			for seed := range 12 {
				table, want := invent(layout, edge, seed)
				if got, isRefused := read(t, table); !slices.Contains(got, want) || isRefused && !mayRefuse {
					t.Errorf("%s, %s, seed %d: got %v, refused: %v", layout, name, seed, got, isRefused)
				}
			}
		}
	}
}

var anyShape = map[string]shape{
	"random": random, "star": star, "path": path, "tree": tree, "bipartite": bipartite, "regulators": regulators,
}

func TestOrdinaryTablesAreReadInGraphsOfAnyShape(t *testing.T) {
	checkLayouts(t, anyShape, false,
		"S T", "S T w", "S T f", "S T w w", "S T clock", "S T w clock", "S T sign", "S T date", "S T|who,whom", "S T w|V1,V2,V3",
		"S T w clock|user,item,rating,timestamp",
		"S T word|drug,gene,effect", "S T sname tname|source,target,source_name,target_name", "S word T|head,relation,tail",
		"T w S|target,weight,source", "S T skind tkind|i,j,type_a,type_b", "S T|start,end", "S T w|_c0,_c1,_c2")
}

func TestNamesAndValuesLeaveOnePair(t *testing.T) {
	checkLayouts(t, map[string]shape{"random": random}, false,
		"S T word", "S T hash", "clock S T", "date S T w", "one S T|kind,user,friend", "one S T|source,from,to",
		"S T w w|drug,gene,ref,page",
		"hash S T w|hash,from_address,to_address,value", "T S w|post_root_id,pre_root_id,n", "T S|callee,caller",
		"date T S|day,dest_airport,origin_airport",
		"skind tkind S T|pre_type,post_type,pre_root_id,post_root_id", "clock S w T w|ts,srcip,srcport,dstip,dstport",
		"row S T date|id,user_id,friend_id,created_at",
		"S T one|regulator,target,source", "S T date date|employee,manager,start,end", "S T clock later|sender,receiver,start,end",
		"w w S T|onset,terminus,tail,head", "S one T one|ENTITYA,TYPEA,ENTITYB,TYPEB", "row row S T w|,Unnamed: 0,user_a,user_b,w",
		"w S T|weight,user,friend",
		"w S T|since:int,a:START_ID(Person),b:END_ID(Person)", "S sname T tname|user_id,user_name,friend_id,friend_name",
		"w S T w|layer,node_i,node_j,n",
		"S T flag flag|speaker,hearer,from_all,to_all")
}

func TestAwkwardTablesAreRightOrOfferTheRightFlags(t *testing.T) {
	checkLayouts(t, map[string]shape{"random": random}, true,
		"S w T", "w S T", "row S T", "row S T w", "hash S T f", "S sname T tname", "word S T", "w w S T", "row w S T",
		"S T word|gene,target,source",
		"skind S tkind T|From Bank,Account,To Bank,Account.1", "S T word flag|account,buddy,source,target")
	checkLayouts(t, map[string]shape{"random": random, "bipartite": bipartite}, true,
		"S word T", "S T clock later|buyer's name,shop,start,end", "S word T|drug,interaction,disease", "hash S T")
}

func TestTablesWithoutEdgesAreRefused(t *testing.T) {
	for _, layout := range []string{
		"date date|start,end", "row sname|id,name", "row word hash|SUID,interaction,name", "S date|user,joined", "f f w|lat,lon,n",
		"one clock later|kind,start,end",
	} {
		table, _ := invent(layout, path, 0)
		if got, err := new(Chooser).Choose(table, Wanted{}); err == nil {
			t.Errorf("%s: got %+v", layout, got)
		}
	}
}

func TestOneGivenColumnFindsItsPartner(t *testing.T) {
	for layout, wanted := range map[string]Wanted{
		"hash T S|hash,to_address,from_address": {Source: "from_address"}, "word S T|kind,user,friend": {Target: "friend"},
		"S T w|who,whom,n": {Source: "who"},
	} {
		table, want := invent(layout, random, 0)
		if got, err := new(Chooser).Choose(table, wanted); err != nil || (pair{got.Source, got.Target}) != want {
			t.Errorf("%s: got %+v and %v", layout, got, err)
		}
	}
}

func TestShardsFollowTheFirst(t *testing.T) {
	var chooser Chooser
	first, want := invent("clock S T", random, 0)
	_, err := chooser.Choose(first, Wanted{})
	chooser.IsSettled = true
	first.Values = func(int) []string { return []string{"1"} } // too little to go by
	if got, _ := chooser.Choose(first, Wanted{}); err != nil || (pair{got.Source, got.Target}) != want {
		t.Errorf("got %+v and %v", got, err)
	}
}

func TestWords(t *testing.T) {
	for name, want := range map[string]string{
		"FromNodeId": "from node id", "PULocationID": "pu location id", "4)regulatedId": "regulated id", ":END_ID(Cell-ID)": "target id",
		"Gene1": "gene 1", "edge.from": "edge from",
	} {
		if got := strings.Join(words(name), " "); got != want {
			t.Errorf("%s gives %q", name, got)
		}
	}
}
