// Package nullmodel sets a network beside randomised ones. All that it needs of
// the network is its joint degree histogram.
package nullmodel

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
)

// Histogram is the joint degree histogram, in order of in-degree and then out-degree.
type Histogram []degree.Cell

// Size returns the numbers of nodes and edges.
func (h Histogram) Size() (nodes, edges uint64) {
	for _, cell := range h {
		nodes, edges = nodes+cell.Nodes, edges+cell.Nodes*cell.Out
	}
	return nodes, edges
}

// WithIsolated adds isolated nodes.
func (h Histogram) WithIsolated(nodes int64) Histogram {
	return append(Histogram{{Nodes: uint64(nodes)}}, h...)
}

// ShuffledApart returns the chance that an out-degree is above an in-degree drawn independently.
func (h Histogram) ShuffledApart() float64 {
	var below, pairs float64
	byIn := h
	for _, cell := range slices.SortedStableFunc(slices.Values(h), func(a, b degree.Cell) int { return cmp.Compare(a.Out, b.Out) }) {
		for ; len(byIn) > 0 && byIn[0].In < cell.Out; byIn = byIn[1:] {
			below += float64(byIn[0].Nodes)
		}
		pairs += below * float64(cell.Nodes)
	}
	nodes, _ := h.Size()
	return pairs / max(1, float64(nodes)*float64(nodes))
}

// Correlation returns Pearson's correlation of in- and out-degree, unless either is constant.
func (h Histogram) Correlation() (correlation float64, defined bool) {
	var in, out, nodes []float64
	for _, cell := range h {
		if cell.Nodes > 0 {
			in, out, nodes = append(in, float64(cell.In)), append(out, float64(cell.Out)), append(nodes, float64(cell.Nodes))
		}
	}
	if len(in) == 0 || slices.Min(in) == slices.Max(in) || slices.Min(out) == slices.Max(out) {
		return 0, false
	}
	return max(-1, min(1, stat.Correlation(in, out, nodes))), true
}

// Comparison sets an observed value beside those of the trials, as pipelines.Comparison does.
type Comparison struct {
	Mean, StdDev float64
	Z            *float64
	P            float64
}

// Compare gives a comparison in fractions of a whole. The observed value counts as one more trial.
func Compare(observed int64, trials []int64, whole int64) Comparison {
	values := make([]float64, len(trials))
	below, above := 1, 1
	for i, trial := range trials {
		values[i] = float64(trial)
		if trial <= observed {
			below++
		}
		if trial >= observed {
			above++
		}
	}
	mean, stdDev := stat.MeanStdDev(values, nil)
	c := Comparison{P: min(1, 2*float64(min(below, above))/float64(len(trials)+1))}
	if whole > 0 {
		c.Mean = mean / float64(whole)
	}
	if stdDev > 0 { // and not NaN, as for one trial
		c.StdDev, c.Z = stdDev/float64(whole), new((float64(observed)-mean)/stdDev)
	}
	return c
}
