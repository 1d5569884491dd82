package report

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/schema"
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
	case min(r.Nodes, r.Edges, r.Drivers, r.Isolated, r.BalancedComponents, r.SkippedRows, r.FilteredRows) < 0,
		r.Walks != nil && min(r.OpenWalks, r.ClosedWalks) < 0, r.Significance != nil && r.Trials < 0:
		return errors.New("a count is negative")
	case !addsUp(r.Nodes, r.Divergent, r.Convergent, r.Balanced) || r.Isolated > r.Balanced:
		return errors.New("the classes of nodes do not add up to the nodes")
	case r.Drivers > r.Nodes || r.Model == switchboardModel && !addsUp(r.Drivers, r.Divergent, r.BalancedComponents):
		return errors.New("the drivers do not agree with the nodes")
	case r.Command == edgesCommand && (r.EdgeClasses == nil || !addsUp(r.Edges, r.Critical, r.Ordinary, r.Distinguished, r.Redundant)):
		return errors.New("the classes of edges do not add up to the edges")
	case r.Command == pathsCommand && r.Walks == nil, r.Command == significanceCommand && r.Significance == nil:
		return fmt.Errorf("the counts of %s are missing", r.Command)
	}
	if err := cmp.Or(r.checkNullModels(), r.checkRoles()); err != nil || r.Profile == nil {
		return err
	}
	if err := checkProfile(r.Profile, r.Nodes); err != nil {
		return err
	}
	return r.checkNames()
}

func (r *Result) checkNullModels() error {
	var fractions []float64
	if r.Expected != nil {
		fractions = []float64{r.ER, r.Degree, r.Joint}
	}
	if r.Significance != nil {
		for _, null := range r.NullModels {
			fractions = append(fractions, null.DriverFraction.Mean, null.DriverFraction.StdDev, null.DriverFraction.P)
		}
	}
	const rounding = 1e-6
	if slices.ContainsFunc(fractions, func(f float64) bool { return f < -rounding || f > 1+rounding }) {
		return errors.New("a null model has a fraction outside 0 to 1")
	}
	return nil
}

// checkRoles covers the signals and the counts of the command nodes.
func (r *Result) checkRoles() error {
	isLiu := r.Model == liuModel
	switch {
	case r.Signals != nil && (*r.Signals < r.Drivers || isLiu && *r.Signals != r.Drivers || !isLiu && *r.Signals > r.Edges):
		return errors.New("the signals do not agree with the drivers and edges")
	case r.hasRoles() && !addsUp(r.Nodes, r.CriticalNodes, r.IntermittentNodes, r.RedundantNodes):
		return errors.New("the roles of nodes do not add up to the nodes")
	case r.hasRemovalClasses() && (!isLiu || !addsUp(r.Nodes, r.IndispensableNodes, r.NeutralNodes, r.DispensableNodes)):
		return errors.New("the removal classes do not add up to the nodes of the Liu model")
	case r.RankOne != nil && (isLiu || !slices.IsSorted([]int64{r.Drivers, r.RankOneDrivers, r.RankOneSignals, r.Edges})),
		r.RankOne != nil && r.RankOneDrivers > r.Nodes:
		return errors.New("the rank-one counts do not agree with the drivers, nodes and edges")
	case r.ControlProfile == nil:
		return nil
	}
	causes := []int64{r.SourceDrivers, r.ExternalDrivers, r.InternalDrivers}
	// A perfect matching leaves no node unmatched, and still takes one driver.
	if isLiu && (addsUp(r.Drivers, causes...) || r.Drivers == 1 && addsUp(0, causes...)) {
		return nil
	}
	return errors.New("the control profile does not add up to the drivers of the Liu model")
}

func (r *Result) checkNames() error {
	hasNegativeDegree := func(n schema.TopNode) bool { return min(n.InDegree, n.OutDegree) < 0 }
	isList := func(nodes []schema.TopNode, of int64) bool {
		return int64(len(nodes)) <= min(of, mostTopNodes) && !slices.ContainsFunc(nodes, hasNegativeDegree)
	}
	roles := cmp.Or(r.Roles, new(schema.Roles))
	removals := cmp.Or(r.Removals, new(schema.Removals))
	classes := cmp.Or(r.EdgeClasses, new(schema.EdgeClasses))
	switch p := r.Profile; {
	case !isList(p.TopCritical, roles.CriticalNodes):
		return errors.New("the list of critical nodes is not one")
	case !isList(p.TopIndispensable, removals.IndispensableNodes):
		return errors.New("the list of indispensable nodes is not one")
	case int64(len(p.CriticalEdges)) > max(0, min(classes.Critical, mostTopNodes)):
		return errors.New("the list of critical edges is too long")
	}
	return nil
}

func checkProfile(p *schema.Profile, nodes int64) error {
	misshapen := func(row []int64) bool { return !bins(p.DegreeBins).fits(row) }
	notDivergent := func(n schema.TopNode) bool { return n.InDegree < 0 || n.OutDegree <= n.InDegree }
	switch {
	case len(p.JointDegrees) != bins(p.DegreeBins).len() || slices.ContainsFunc(p.JointDegrees, misshapen):
		return errors.New("the degrees do not match their bins")
	case !addsUp(nodes, slices.Concat(p.JointDegrees...)...):
		return errors.New("the degrees do not add up to the nodes")
	case !endsAtItsGreatest(p):
		return errors.New("the greatest degrees do not match the others")
	case !bins(p.SizeBins).fits(p.ComponentSizes):
		return errors.New("the sizes of components do not match their bins")
	case len(p.TopDivergent) > mostTopNodes || slices.ContainsFunc(p.TopDivergent, notDivergent):
		return errors.New("the list of divergent nodes is not one")
	case p.Drawing != nil:
		return checkDrawing(p.Drawing)
	}
	return nil
}

// endsAtItsGreatest reports whether each greatest degree that is recorded lies in the last bin that holds a node.
func endsAtItsGreatest(p *schema.Profile) bool {
	endsAt := func(d distribution, greatest *int64) bool {
		_, end := occupied(d.counts, d.counts)
		return greatest == nil || end == 0 || p.DegreeBins[end-1] <= *greatest && *greatest < p.DegreeBins[end]
	}
	in, out := distributionsOf(p)
	return endsAt(in, p.GreatestInDegree) && endsAt(out, p.GreatestOutDegree)
}

func checkDrawing(g *schema.Drawing) error {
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
