package pipelines

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// readNumbers returns the rows of a CSV file below its header.
func readNumbers(t *testing.T, dir, name string) (rows [][]float64) {
	t.Helper()
	file, err := os.Open(filepath.Join(dir, name))
	must(t, err)
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	must(t, err)
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, cell := range record {
			row[i], err = strconv.ParseFloat(cell, 64)
			must(t, err)
		}
		rows = append(rows, row)
	}
	return rows
}

// The files alone must tell one story: by Simpson's rule, the written states obey
// the dynamics under the written weights and inputs, and end at the goal.
func TestSteerWritesACourseThatObeysTheDynamics(t *testing.T) {
	t.Parallel()
	graph := testgraph.Graph[int64]{
		{Source: -1, Target: 2}, {Source: 2, Target: 2}, {Source: 2, Target: 3}, {Source: 3, Target: 4}, {Source: 3, Target: 4},
		{Source: 7, Target: 8}, {Source: 8, Target: 7},
	}
	dir, edges := t.TempDir(), len(graph)
	in := Input{Paths: []string{testgraph.WriteShards(t, graph, 2)}}
	summary, err := Steer(t.Context(), SteerParams{Input: in, Output: Output{Dir: dir}, Time: 4})
	must(t, err)
	states, weights := readNumbers(t, dir, "states.csv"), readNumbers(t, dir, "weights.csv")
	samples := len(states) / edges
	state := func(sample, edge int) float64 { return states[sample*edges+edge][4] }
	slopes, power := make([]float64, len(states)), make([]float64, samples)
	h := summary.Time / float64(samples-1)
	for _, input := range readNumbers(t, dir, "inputs.csv") {
		sample := int(math.Round(input[0] / h))
		slopes[sample*edges+int(input[1])-1] += input[4]
		power[sample] += input[4] * input[4]
	}
	for sample := range samples {
		for edge := range edges {
			slopes[sample*edges+edge] -= state(sample, edge)
		}
		for _, w := range weights {
			slopes[sample*edges+int(w[1])-1] += w[2] * state(sample, int(w[0])-1)
		}
	}
	var energy float64
	for sample := 1; sample < samples; sample += 2 {
		energy += h / 3 * (power[sample-1] + 4*power[sample] + power[sample+1])
		for edge := range edges {
			at := sample*edges + edge
			got := state(sample+1, edge) - state(sample-1, edge)
			want := h / 3 * (slopes[at-edges] + 4*slopes[at] + slopes[at+edges])
			if math.Abs(got-want) > 1e-6 {
				t.Fatalf("edge %d at sample %d moved by %g, want %g", edge+1, sample, got, want)
			}
		}
	}
	var miss float64
	for edge, row := range readNumbers(t, dir, "final.csv") {
		miss = math.Hypot(miss, state(samples-1, edge)-row[4])
		if row[3] != state(0, edge) || row[3] == row[4] {
			t.Errorf("got row %v", row)
		}
	}
	if miss > 1e-8 || math.Abs(summary.FinalError-miss) > miss/100 || math.Abs(energy/summary.Energy-1) > 1e-4 {
		t.Errorf("the files give error %g and energy %g, the summary %g and %g", miss, energy, summary.FinalError, summary.Energy)
	}
}
