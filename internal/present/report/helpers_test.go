package report

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

var monday = time.Date(2026, 3, 2, 6, 0, 0, 0, time.UTC)

// awkwardIDs would each change the page if they were taken for markup.
var awkwardIDs = []string{
	"<script>document.title='ran'</script>", "</svg><img src=/fetched>", `" onload="x`, "' onclick='x", "</title></style>",
	"<!--", "]]>&amp;", "{{.}}", strings.Repeat("W", 5000), "网络控制理论网络控制理论网络控制理论",
}

// analysed returns the result of a graph whose edges are given as source, target, source, target…
// It takes no balanced component into account.
func analysed(ids []string, ends ...int) *Result {
	g := &graph{Nodes: ids}
	in, out := make([]int64, len(ids)), make([]int64, len(ids))
	for pair := range slices.Chunk(ends, 2) {
		g.Sources, g.Targets = append(g.Sources, pair[0]), append(g.Targets, pair[1])
		out[pair[0]]++
		in[pair[1]]++
	}
	p := &profile{DegreeBins: bins{0, 1}, Drawing: g}
	for p.DegreeBins[p.DegreeBins.len()] <= slices.Max(slices.Concat(in, out, []int64{0})) {
		p.DegreeBins = append(p.DegreeBins, int64(len(p.DegreeBins)))
	}
	for range p.DegreeBins.len() {
		p.JointDegrees = append(p.JointDegrees, make([]int64, p.DegreeBins.len()))
	}
	r := &Result{
		Name: "result", Run: "run", Command: driversCommand, Model: switchboardModel, Inputs: []inputFile{{Path: "/data/edges.csv"}},
		Nodes: int64(len(ids)), Edges: int64(len(g.Sources)), Profile: p,
	}
	r.Timings.Started = monday
	for i, id := range ids {
		p.JointDegrees[in[i]][out[i]]++
		switch {
		case out[i] > in[i]:
			r.Divergent++
			g.Drivers, p.TopDivergent = append(g.Drivers, i), append(p.TopDivergent, topNode{Node: id, In: in[i], Out: out[i]})
		case out[i] < in[i]:
			r.Convergent++
		default:
			r.Balanced++
		}
	}
	r.Drivers = r.Divergent
	return r
}

func small() *Result { return analysed([]string{"a", "b", "c", "d"}, 0, 1, 0, 2, 1, 2, 2, 3) }

func awkward() *Result {
	var ends []int
	for i := range awkwardIDs {
		ends = append(ends, i, len(awkwardIDs))
	}
	r := analysed(append(slices.Clone(awkwardIDs), "sink"), ends...)
	r.Profile.Drawing.Labels = append([]string{"", "<b>bold</b>"}, awkwardIDs[:len(awkwardIDs)-1]...)
	all := strings.Join(awkwardIDs, "")
	r.Name, r.Runner, r.Version, r.Options.Source, r.Inputs[0].Path = all, all, all, all, "/data/<script>x"
	return r
}

func random(seed uint64, nodes, edges int) *Result {
	source := rand.New(rand.NewPCG(seed, 0))
	ids, ends := make([]string, nodes), make([]int, 2*edges)
	for i := range ids {
		ids[i] = fmt.Sprint(i)
	}
	for i := range ends {
		ends[i] = source.IntN(nodes)
	}
	return analysed(ids, ends...)
}

// huge has billions of edges in 5,000 files, and a node in every cell of its heat map.
func huge() *Result {
	r := small()
	p := &profile{DegreeBins: bins{0, 1, 2, 3, 4, 5, 6, 7}}
	for least := int64(8); least < 1<<26; least *= 2 {
		p.DegreeBins = append(p.DegreeBins, least, least*3/2)
	}
	r.Nodes, r.Edges, r.Profile, r.Inputs = 0, 64e9, p, nil
	for i := range int64(p.DegreeBins.len()) {
		row := make([]int64, p.DegreeBins.len())
		for j := range row {
			row[j] = 1 + 1e9>>(i+int64(j))
			r.Nodes += row[j]
		}
		p.JointDegrees = append(p.JointDegrees, row)
	}
	for i := range int64(20) {
		p.TopDivergent = append(p.TopDivergent, topNode{Node: fmt.Sprint(9e18 - i), In: 1_000_000 + i, Out: 40_000_000 - i})
	}
	for i := range 5000 {
		r.Inputs = append(r.Inputs, inputFile{Path: fmt.Sprintf("gs://bucket/follows/part-%05d.parquet", i), Size: 1 << 27})
	}
	p.SizeBins, p.ComponentSizes, r.BalancedComponents = bins{0, 1, 2, 4}, []int64{0, 7, 1200}, 1207
	r.Divergent, r.Convergent, r.Balanced = r.Nodes/3, r.Nodes/3, r.Nodes-r.Nodes/3*2
	r.Drivers = r.Divergent + r.BalancedComponents
	return r
}

// by returns r as another command would give it, some hours later.
func by(command string, hours int, r *Result) *Result {
	r.Command, r.Run = command, fmt.Sprint(command, r.Model, hours)
	r.Timings.Started = monday.Add(time.Duration(hours) * time.Hour)
	switch command {
	case nodesCommand:
		giveRoles(r)
	case edgesCommand:
		r.Critical, r.Ordinary = 1, r.Edges-1
		if top := r.Profile.TopDivergent; len(top) > 0 {
			r.Profile.CriticalEdges = []namedEdge{{Source: top[0].Node, SourceLabel: top[0].Label, Target: "n5", TargetLabel: "RB1"}}
		}
	case pathsCommand:
		r.OpenWalks, r.ClosedWalks = 2, 1
	case significanceCommand:
		trials := comparison{Mean: 0.45, StdDev: 0.01, Z: new(-20.0), P: 0.02}
		r.ExpectedER, r.ExpectedJoint, r.Trials, r.NullModels = new(0.44), new(0.25), 99, []nullModel{{"er", trials, trials}}
	}
	return r
}

// giveRoles makes up counts that agree with the drivers.
func giveRoles(r *Result) {
	top := r.Profile.TopDivergent[:min(len(r.Profile.TopDivergent), 20)]
	r.CriticalNodes, r.IntermittentNodes, r.RedundantNodes, r.Profile.TopCritical = r.Divergent, 1, r.Nodes-r.Divergent-1, top
	if r.Model == switchboardModel {
		r.Signals, r.RankOneDrivers, r.RankOneSignals = new(max(r.Drivers, r.Edges-1)), new(min(r.Drivers+1, r.Edges)), r.Edges
		return
	}
	r.SourceDrivers, r.InternalDrivers = new(r.Drivers-1), 1
	r.IndispensableNodes, r.NeutralNodes, r.Profile.TopIndispensable = r.Divergent, r.Nodes-r.Divergent, top
}

// everything returns the results of all commands in both models.
func everything(network func() *Result) (results []*Result) {
	for i, command := range commands {
		results = append(results, by(command, i, network()), by(command, i, inLiu(network())))
	}
	return results
}

// genes is too large to draw, and has labels.
func genes() *Result {
	r := huge()
	r.Profile.TopDivergent[0].Node, r.Profile.TopDivergent[0].Label = "n3", "MYC"
	return r
}

func crowded() *Result { return random(1, 200, 600) }

func inLiu(r *Result) *Result {
	r.Model = liuModel
	return r
}

func rendered(t *testing.T, results ...*Result) string {
	t.Helper()
	for _, r := range results {
		if err := r.check(); err != nil {
			t.Fatal(err)
		}
	}
	page, err := Render(results)
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

// wordsOf returns the text of a page's body, with a blank between elements.
func wordsOf(t *testing.T, page string) string {
	t.Helper()
	var words []string
	for decoder := xml.NewDecoder(strings.NewReader(page[strings.Index(page, "<body>"):strings.Index(page, "</html>")])); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return strings.Join(words, " ")
		} else if err != nil {
			t.Fatal(err)
		}
		if text, isText := token.(xml.CharData); isText {
			words = append(words, strings.Fields(string(text))...)
		}
	}
}

func wantWords(t *testing.T, page string, phrases ...string) {
	t.Helper()
	words := wordsOf(t, page)
	for _, phrase := range phrases {
		if unwanted, not := strings.CutPrefix(phrase, "!"); strings.Contains(words, unwanted) == not {
			t.Errorf("want %q in: %s", phrase, words)
		}
	}
}
