package components_test

import (
	"context"
	"fmt"
	"log"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // opens no socket

	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

func init() { register.Function2x0(printDriver) }

func printDriver(node, reason string) { fmt.Println(node, reason) }

// A search for which a quarter of the balanced nodes must fit one worker.
func Example() {
	ctx := context.Background()
	pipeline, s := beam.NewPipelineWithRoot()

	all, err := edges.Read(ctx, s, edges.ReadParams{Paths: []string{"../../testdata/sample.csv"}, DropLoops: true, Reverse: true})
	if err != nil {
		log.Fatal(err)
	}
	nodes := degrees.Count(s, all)
	found, err := components.Find(s, all, nodes, components.Params{Join: true, Rounds: 2})
	if err != nil {
		log.Fatal(err)
	}
	beam.ParDo0(s, printDriver, drivers.Select(s, nodes, found))

	if _, err := beam.Run(ctx, "direct", pipeline); err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// cleo divergent
	// eli divergent
	// fay balanced_component
}
