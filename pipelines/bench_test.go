package pipelines

import (
	"flag"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/heap"
)

var benchGraph = flag.String("graph", "", "input of BenchmarkDrivers; the default is a generated graph of 14.7 million edges")

// BenchmarkDrivers is for profiles. make bench compares whole commands.
func BenchmarkDrivers(b *testing.B) {
	heap.Pace() // as the command does
	params := from(*benchGraph)
	if *benchGraph == "" {
		params = from(b.TempDir())
		network := Network{Model: "social", Nodes: 417_000, Planted: 100}
		_, err := Generate(b.Context(), GenerateParams{Network: network, Output: Output{Dir: params.Input.Paths[0]}})
		must(b, err)
	}
	for b.Loop() {
		params.Output.Dir = b.TempDir()
		summary, err := Drivers(b.Context(), params)
		must(b, err)
		for _, job := range summary.Timings.Jobs {
			b.ReportMetric(job.Seconds, job.Name+"-s")
		}
	}
}
