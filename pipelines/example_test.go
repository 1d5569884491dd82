package pipelines_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func ExampleDrivers() {
	summary, err := pipelines.Drivers(context.Background(), pipelines.DriversParams{
		Input:  pipelines.Input{Paths: []string{"../testdata/sample.csv"}},
		Output: pipelines.Output{Print: os.Stdout},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(summary.Drivers, "of", summary.Nodes)
	// Output:
	// ada
	// dev
	// fay
	// ivy
	// 4 of 9
}

func ExampleDiff() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Print(err)
		return
	}
	defer os.RemoveAll(dir)
	for name, dropLoops := range map[string]bool{"/old": false, "/new": true} {
		_, err := pipelines.Drivers(ctx, pipelines.DriversParams{
			Input:  pipelines.Input{Paths: []string{"../testdata/sample.csv"}, DropLoops: dropLoops},
			Output: pipelines.Output{Dir: dir + name},
		})
		if err != nil {
			log.Print(err)
		}
	}
	params := pipelines.DiffParams{Old: dir + "/old", New: dir + "/new", Output: pipelines.Output{Print: os.Stdout}}
	if _, err := pipelines.Diff(ctx, params); err != nil {
		log.Print(err)
	}
	// Output: lost	ivy
}
