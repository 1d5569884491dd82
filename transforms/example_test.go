package transforms_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // opens no socket

	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

func init() {
	register.Function1x2(parseCall)
	register.Function2x0(printDriver)
}

func parseCall(line string) (caller, callee string) {
	caller, callee, _ = strings.Cut(line, " calls ")
	return caller, callee
}

func printDriver(node, reason string) { fmt.Println(node, reason) }

// The edges come from the caller's own PCollection.
func Example_ownEdges() {
	pipeline, s := beam.NewPipelineWithRoot()
	lines := beam.Create(s, "ann calls bo", "ann calls bo", "bo calls ann", "bo calls cy", "di calls ed", "ed calls di")
	calls := beam.ParDo(s, parseCall, lines) // PCollection<KV<string, string>>

	all, err := edges.FromPairs(s, calls, edges.PairsParams{})
	if err != nil {
		log.Fatal(err)
	}
	all = edges.Distinct(s, all)
	nodes := degrees.Count(s, all)
	found, err := components.Find(s, all, nodes, components.Params{})
	if err != nil {
		log.Fatal(err)
	}
	beam.ParDo0(s, printDriver, drivers.Select(s, nodes, found))

	if _, err := beam.Run(context.Background(), "direct", pipeline); err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// bo divergent
	// di balanced_component
}

// The edges come from files, and the search for components is the kind that
// suits more balanced nodes than one worker can hold.
func Example_files() {
	ctx := context.Background()
	pipeline, s := beam.NewPipelineWithRoot()

	all, err := edges.Read(ctx, s, edges.ReadParams{Paths: []string{"../testdata/sample.csv"}, Budget: edges.Budget{Threads: 2}})
	if err != nil {
		log.Fatal(err)
	}
	nodes := degrees.Count(s, all)
	found, err := components.Find(s, all, nodes, components.Params{Join: true, Rounds: 3})
	if err != nil {
		log.Fatal(err)
	}
	beam.ParDo0(s, printDriver, drivers.Select(s, nodes, found))

	if _, err := beam.Run(ctx, "direct", pipeline); err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// ada divergent
	// dev divergent
	// fay balanced_component
	// ivy balanced_component
}

// The search for components, step by step.
func Example_rounds() {
	ctx := context.Background()
	pipeline, s := beam.NewPipelineWithRoot()

	all, err := edges.Read(ctx, s, edges.ReadParams{Paths: []string{"../testdata/sample.csv"}, DropLoops: true, Reverse: true})
	if err != nil {
		log.Fatal(err)
	}
	nodes := degrees.Count(s, all)
	search := components.Broadcast(s, all, nodes) // or components.Join
	for range 2 {
		search = components.Contract(s, search)
	}
	beam.ParDo0(s, printDriver, drivers.Select(s, nodes, components.Finish(s, search)))

	if _, err := beam.Run(ctx, "direct", pipeline); err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// cleo divergent
	// eli divergent
	// fay balanced_component
}
