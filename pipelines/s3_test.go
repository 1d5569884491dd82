package pipelines

import (
	"context"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
	"github.com/switchboard-dynamics/switchboard/schema"
)

func TestS3(t *testing.T) {
	server := tests3.Start(t)
	for name, test := range map[string]func(*testing.T, *tests3.Storage){
		"faults": testS3ThroughFaults, "outage": testS3Outage, "race": testS3Race, "nights": testS3Nights,
		"changes": testS3InputChanges, "prism": testS3OnPrism, "columns": testS3Columns, "steer": testS3Steer,
		"tables": testS3Tables,
	} {
		t.Run(name, func(t *testing.T) {
			server.Inject(nil)
			server.Requests()
			test(t, server)
		})
	}
}

// copyOf brings a folder to disk, and checks that no work file is left in it.
func copyOf(t *testing.T, url string) string {
	t.Helper()
	dir := t.TempDir()
	files, err := storage.For(url).List(t.Context(), url, nil)
	must(t, err)
	for _, file := range files {
		content, err := storage.ReadRange(t.Context(), file, 0, file.Size)
		must(t, err)
		if strings.HasSuffix(file.Path, storage.WorkSuffix) {
			t.Errorf("%s was left behind", file.Path)
		}
		testgraph.WriteFile(t, filepath.Join(dir, storage.Relative(url, file.Path)), content)
	}
	return dir
}

func testS3ThroughFaults(t *testing.T, server *tests3.Storage) {
	graph, out := testgraph.Awkward(testgraph.Seeded(1), 2000), tests3.URL("faults/out")
	first := server.Put("faults/in/a b+1.parquet", testgraph.Parquet(t, graph[:1000]))
	server.Put("faults/in/a b+2.parquet", testgraph.Parquet(t, graph[1000:]))
	server.Put("faults/in/other.parquet", testgraph.Parquet(t, graph))
	params := from(tests3.URL("faults/in/a*.parquet"), strings.Replace(first, "s3:", "s3a:", 1)) // which counts once
	params.Input.Nodes, params.Execution.Memory = server.Put("faults/nodes.txt", []byte("-987654321\n")), mebibyte
	server.Inject(testcloud.Flaky(testgraph.Seeded(1)))
	summary := committed(t, params, out)
	if summary.Edges != int64(len(graph)) || summary.Isolated != 1 || !committed(t, params, out).UpToDate {
		t.Errorf("got %+v, or the second run was not up to date", summary)
	}
	server.Inject(nil)
	checkDriversTable(t, copyOf(t, out), testgraph.Solve(graph))
	pinned, err := storage.For(first).Stat(t.Context(), first)
	if err != nil || !slices.Contains(summary.Inputs, schema.InputFile{Path: first, Size: pinned.Size, Version: pinned.ETag}) {
		t.Errorf("the inputs are %v; want %v among them (%v)", summary.Inputs, pinned, err)
	}
	for _, r := range server.Requests() {
		isGuarded := r.Header.Get("If-Match")+r.Header.Get("If-None-Match") != "" || strings.Contains(r.URL.Path, "_probe-")
		if (r.Method == http.MethodPut || r.Method == http.MethodDelete || r.IsDownload()) && !isGuarded {
			t.Fatalf("%s %s has no condition", r.Method, r.URL)
		}
	}
}

// testS3Outage cuts a run off at each write of its commit, and before that.
func testS3Outage(t *testing.T, server *tests3.Storage) {
	graphs := []testgraph.Graph[int64]{testgraph.Awkward(testgraph.Seeded(1), 50), testgraph.Awkward(testgraph.Seeded(2), 200)}
	inputs, out := []string{testgraph.WriteShards(t, graphs[0], 1), testgraph.WriteShards(t, graphs[1], 1)}, tests3.URL("outage")
	committed(t, from(inputs[1]), out)
	for i, cut := range []string{
		"PUT /components-", "PUT /commit.", "PUT /drivers/part-", "PUT /summary.json", "DELETE /drivers/part-", "DELETE /commit.",
	} {
		params, down := from(inputs[i%2]), false
		params.Output = Output{Dir: out, Overwrite: true}
		method, name, _ := strings.Cut(cut, " ")
		server.Inject(func(r *http.Request) testcloud.Fault {
			if down = down || r.Method == method && strings.Contains(r.URL.Path, name); down {
				return testcloud.Forbid
			}
			return testcloud.None
		})
		_, err := Drivers(t.Context(), params)
		wantError(t, err, "permission denied")
		server.Inject(nil)
		again := committed(t, params, out)
		if hasBegun := i > 1; again.UpToDate != hasBegun || !hasBegun && !again.Timings.Jobs[0].Resumed {
			t.Errorf("after %s: got %+v", cut, again)
		}
		if i > 1 { // work from the very second of a commit waits for the next
			must(t, resultdir.ClearWork(t.Context(), out))
		}
		checkDriversTable(t, copyOf(t, out), testgraph.Solve(graphs[i%2]))
	}
}

func testS3Race(t *testing.T, _ *tests3.Storage) {
	r := newReplacement(t)
	r.Dir = tests3.URL("race")
	var finished sync.WaitGroup
	finished.Add(2)
	r.tuning.Submit = func(runner *runners.Runner, ctx context.Context, p *beam.Pipeline, name string) error {
		err := runner.Run(ctx, p, name)
		if name == "nodes" { // the last job
			finished.Done()
			finished.Wait()
		}
		return err
	}
	_, errs := race(t, r.params(r.Old), r.params(r.New))
	winner := slices.Index(errs[:], nil)
	if winner < 0 {
		t.Fatal(errs)
	}
	wantError(t, errs[1-winner], "another run committed its result here first")
	checkDriversTable(t, copyOf(t, r.Dir), []testgraph.Answer[int64]{r.old, r.new}[winner])
}

func testS3Nights(t *testing.T, server *tests3.Storage) {
	graph, out := testgraph.Awkward(testgraph.Seeded(4), 300), tests3.URL("nights/out")
	old := server.Put("nights/in/day=1/edges.parquet", testgraph.Parquet(t, graph[20:]))
	params := from(tests3.URL("nights/in"))
	params.Incremental, params.Output.Keep = true, 2
	committed(t, params, out)
	server.Put("nights/in/day=2/edges.parquet", testgraph.Parquet(t, graph[:20]))
	server.Put("nights/in/day=1/edges.parquet", testgraph.Parquet(t, graph[20:])) // the same bytes are the same version
	if summary := committed(t, params, out); summary.Incremental.FilesReused != 1 {
		t.Errorf("%s was not reused: %+v", old, summary.Incremental)
	}
	dir := copyOf(t, out)
	checkDriversTable(t, dir, testgraph.Solve(graph))
	checkDriversTable(t, filepath.Join(dir, "_earlier", "000001"), testgraph.Solve(graph[20:]))
}

func testS3InputChanges(t *testing.T, server *tests3.Storage) {
	url := server.Put("changes.csv", []byte("1,2\n"))
	changing := from(url)
	beforeJob(&changing, func(string) error { server.Put("changes.csv", []byte("2,1\n")); return nil })
	_, err := Drivers(t.Context(), changing)
	wantError(t, err, url, "changed while it was in use")

	params := from(url)
	params.Output.Dir = url
	wantError(t, errorOf(Drivers(t.Context(), params)), url, "this is a file")
}

// testS3OnPrism has workers get all their settings through a job graph. The input is in the other store.
func testS3OnPrism(t *testing.T, server *tests3.Storage) {
	cloud, graph := testcloud.Start(t), testgraph.Awkward(testgraph.Seeded(5), 500)
	params, out := from(putShards(t, cloud, "in", graph, 2)), tests3.URL("prism")
	params.Execution.Runner = "prism"
	cloud.Inject(chargeInCloudStorage)
	server.Inject(func(r *http.Request) testcloud.Fault {
		if r.Header.Get("X-Amz-Request-Payer") != "requester" {
			return testcloud.Forbid
		}
		return testcloud.None
	})
	params.Output.Dir, params.Execution.Billing.Project = out, payingProject
	_, err := Drivers(t.Context(), params)
	wantError(t, err, out, "--requester-pays")
	params.Execution.Billing.RequesterPays = true
	committed(t, params, out)

	cloud.Inject(nil)
	server.Inject(nil)
	dir := copyOf(t, out)
	checkDriversTable(t, dir, testgraph.Solve(graph))
	params.Execution = (Execution{})
	if !committed(t, params, out).UpToDate {
		t.Error("who pays has made the result out of date")
	}
}

func testS3Columns(t *testing.T, server *tests3.Storage) { checkWideTable(t, server.Proxy, server.Put) }

// testS3Steer replaces files under fixed names by the same bytes.
func testS3Steer(t *testing.T, server *tests3.Storage) {
	params := SteerParams{
		Input:  Input{Paths: []string{"-"}},
		Output: Output{Dir: tests3.URL("steer"), Overwrite: true}, Drivers: server.Put("drivers.txt", []byte("a\nb\n")),
	}
	setFlags(t, map[string]string{"temp_location": tests3.URL("temporary")})
	for run, comment := range []string{"", "# the same graph\n"} {
		server.Requests()
		params.Input.Stdin = strings.NewReader(comment + "a b\nb c\nb d\n")
		summary, err := Steer(t.Context(), params)
		must(t, err)
		deleted := slices.ContainsFunc(server.Requests(), func(r testcloud.Request) bool {
			return r.Method == http.MethodDelete && strings.HasSuffix(r.URL.Path, "/steer/states.csv")
		})
		if names := entryNames(t, copyOf(t, params.Output.Dir)); deleted || summary.UpToDate || len(names) != len(summary.Parts)+1 {
			t.Errorf("run %d left %v, and deleted a file that it then wrote again: %v", run, names, deleted)
		}
	}
	copyOf(t, tests3.URL("temporary"))
}
