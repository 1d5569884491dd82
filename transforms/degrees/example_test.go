package degrees_test

import (
	"context"
	"fmt"
	"log"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct" //nolint:staticcheck // opens no socket

	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

func init() { register.Function2x0(printNode) }

func printNode(node string, degree degrees.Degree) {
	fmt.Println(node, degree.In, degree.Out)
}

func ExampleUnpack() {
	ctx := context.Background()
	pipeline, s := beam.NewPipelineWithRoot()
	all, err := edges.Read(ctx, s, edges.ReadParams{Paths: []string{"../../testdata/sample.csv"}})
	if err != nil {
		log.Fatal(err)
	}
	beam.ParDo0(s, printNode, degrees.Unpack(s, degrees.Count(s, all)))
	if _, err := beam.Run(ctx, "direct", pipeline); err != nil {
		log.Fatal(err)
	}
	// Unordered output:
	// ada 1 2
	// ben 1 1
	// cleo 2 1
	// dev 1 2
	// eli 1 0
	// fay 1 1
	// gus 1 1
	// hal 1 1
	// ivy 1 1
}
