package report

import (
	"errors"
	"fmt"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// These lie well above what an analysis writes. They bound a page's size and the time to draw it.
const (
	mostBins       = 256
	mostTopNodes   = 100
	mostDrawnNodes = 500
	mostDrawnEdges = 2000
)

// check establishes all that the rest of the package takes for granted.
func (r *Result) check() error {
	switch {
	case !slices.Contains(models, r.Model):
		return fmt.Errorf("the model %s is unknown", fault.Quote(r.Model))
	case min(r.Nodes, r.Edges, r.Drivers, r.Isolated, r.BalancedComponents, r.SkippedRows, r.FilteredRows, r.OpenWalks, r.ClosedWalks, r.Trials) < 0:
		return errors.New("a count is negative")
	case !addsUp(r.Nodes, r.Divergent, r.Convergent, r.Balanced) || r.Isolated > r.Balanced:
		return errors.New("the classes of nodes do not add up to the nodes")
	case r.Drivers > r.Nodes || r.Model == switchboardModel && !addsUp(r.Drivers, r.Divergent, r.BalancedComponents):
		return errors.New("the drivers do not agree with the nodes")
	case r.Command == edgesCommand && !addsUp(r.Edges, r.Critical, r.Ordinary, r.Distinguished, r.Redundant):
		return errors.New("the classes of edges do not add up to the edges")
	}
	fractions := []*float64{r.ExpectedER, r.ExpectedDegree, r.ExpectedJoint}
	for _, null := range r.NullModels {
		fractions = append(fractions, &null.DriverFraction.Mean, &null.DriverFraction.StdDev, &null.DriverFraction.P)
	}
	const rounding = 1e-6
	if slices.ContainsFunc(fractions, func(f *float64) bool { return f != nil && (*f < -rounding || *f > 1+rounding) }) {
		return errors.New("a null model has a fraction outside 0 to 1")
	}
	if r.Profile == nil {
		return nil
	}
	return r.Profile.check(r.Nodes)
}

func (p *profile) check(nodes int64) error {
	misshapen := func(row []int64) bool { return !p.DegreeBins.fits(row) }
	switch {
	case len(p.JointDegrees) != p.DegreeBins.len() || slices.ContainsFunc(p.JointDegrees, misshapen):
		return errors.New("the degrees do not match their bins")
	case !addsUp(nodes, slices.Concat(p.JointDegrees...)...):
		return errors.New("the degrees do not add up to the nodes")
	case !p.SizeBins.fits(p.ComponentSizes):
		return errors.New("the sizes of components do not match their bins")
	case len(p.TopDivergent) > mostTopNodes || slices.ContainsFunc(p.TopDivergent, func(n topNode) bool { return n.In < 0 || n.Out <= n.In }):
		return errors.New("the list of divergent nodes is not one")
	case p.Drawing != nil:
		return p.Drawing.check()
	}
	return nil
}

func (g *graph) check() error {
	outside := func(node int) bool { return node < 0 || node >= len(g.Nodes) }
	switch {
	case len(g.Nodes) > mostDrawnNodes || len(g.Sources) > mostDrawnEdges:
		return errors.New("the drawing is too large")
	case len(g.Sources) != len(g.Targets) || len(g.Labels) > 0 && len(g.Labels) != len(g.Nodes):
		return errors.New("the lists of the drawing differ in length")
	case slices.ContainsFunc(slices.Concat(g.Sources, g.Targets, g.Drivers), outside):
		return errors.New("the drawing refers to a node that it lacks")
	}
	return nil
}

// addsUp reports whether parts are counts whose sum is total, without overflow.
func addsUp(total int64, parts ...int64) bool {
	for _, part := range parts {
		if part < 0 || part > total {
			return false
		}
		total -= part
	}
	return total == 0
}
