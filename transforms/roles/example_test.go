package roles_test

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
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
	"github.com/switchboard-dynamics/switchboard/transforms/roles"
)

func init() { register.Function1x0(printNode) }

func printNode(node roles.Node[string]) {
	if node.Role != "redundant" {
		fmt.Println(strings.TrimSpace(node.ID + " " + node.Role + " " + node.Removal))
	}
}

func run(assign func(s beam.Scope, all edges.Set) (roles.Assigned, error)) {
	ctx := context.Background()
	pipeline, s := beam.NewPipelineWithRoot()
	all, err := edges.Read(ctx, s, edges.ReadParams{Paths: []string{"../../testdata/sample.csv"}})
	if err != nil {
		log.Fatal(err)
	}
	assigned, err := assign(s, all)
	if err != nil {
		log.Fatal(err)
	}
	beam.ParDo0(s, printNode, roles.Unpack(s, assigned))
	if _, err := beam.Run(ctx, "direct", pipeline); err != nil {
		log.Fatal(err)
	}
}

func ExampleFind() {
	run(func(s beam.Scope, all edges.Set) (roles.Assigned, error) {
		nodes := degrees.Count(s, all)
		search, err := components.Start(s, all, nodes, components.Params{})
		if err != nil {
			return roles.Assigned{}, err
		}
		return roles.Find(s, nodes, components.Members(s, search)), nil
	})
	// Unordered output:
	// ada critical
	// dev critical
	// fay intermittent
	// gus intermittent
	// hal intermittent
	// ivy critical
}

func ExampleFindInLiu() {
	run(func(s beam.Scope, all edges.Set) (roles.Assigned, error) {
		_, assigned := roles.FindInLiu(s, all, degrees.Count(s, all))
		return assigned, nil
	})
	// Unordered output:
	// ada intermittent neutral
	// eli intermittent dispensable
}
