package pipelines

import (
	"cmp"
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/nullmodel"
	"github.com/switchboard-dynamics/switchboard/internal/present/report"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
)

// overview is all the analyses of a graph that fit, made in one run that counts the degrees once and writes no table.
type overview struct {
	Provenance
	findings []finding
	// omissions are sentences on what did not fit.
	omissions []string
}

// finding is the summary that a command would have stored.
type finding struct {
	command string
	summary summary
}

func (o *overview) compute(ctx context.Context, a *analysis, trials *int) error {
	*o, a.counted = overview{}, nil
	for _, model := range []string{Switchboard, Liu} {
		a.record.Options.Model, a.model = "", switchboardModel{a}
		if model == Liu {
			if err := a.checkFits(liu.Need); err != nil {
				o.omit(a, "The Liu model is left out: %v.", err)
				return nil
			}
			a.record.Options.Model, a.model = Liu, liuModel{a}
		}
		nodes, edges, paths, nulls := new(NodesSummary), new(EdgesSummary), new(PathsSummary), new(SignificanceSummary)
		if err := a.model.assignRoles(ctx, nodes); err != nil {
			return err
		}
		if a.counted == nil {
			a.counted, a.record.Options.Trials = &nodes.Summary, o.chooseTrials(a, nodes.Edges, trials)
		}
		if err := edges.setClasses(a.model.classifyEdges(ctx, &edges.Summary)); err != nil {
			return err
		}
		if err := a.model.findPaths(ctx, paths); err != nil {
			return err
		}
		o.findings = append(o.findings, finding{"nodes", nodes}, finding{"edges", edges}, finding{"paths", paths})
		if model == Liu && *a.record.Options.Trials == 0 { // it has no expectations
			return nil
		}
		if err := a.model.compareWithNullModels(ctx, nulls); err != nil {
			return err
		}
		o.findings = append(o.findings, finding{"significance", nulls})
	}
	return nil
}

func (o *overview) omit(a *analysis, format string, args ...any) {
	o.omissions = append(o.omissions, fmt.Sprintf(format, args...))
	a.Notice(format, args...)
}

// chooseTrials keeps them to some seconds, unless a number is asked for.
func (o *overview) chooseTrials(a *analysis, edges int64, asked *int) *int {
	const mostEdgesForAll, mostEdgesForFew = 200_000, 2_000_000
	switch tooLarge := nullmodel.Need.Check(a.Count(degree.NodesClassified)+a.Job.Unnamed, edges, 0, a.Job.Memory); {
	case asked != nil:
		return asked
	case tooLarge != nil:
		o.omit(a, "No randomised graphs are made: %v.", tooLarge)
	case edges <= mostEdgesForAll:
		return new(100)
	case edges <= mostEdgesForFew:
		return new(20)
	default:
		o.omit(a, "No randomised graphs are made of more than %s edges, unless --trials asks for them.", humanize.Comma(mostEdgesForFew))
	}
	return new(0)
}

// recall gives a later analysis the counts of the first, and a copy of its profile.
func (a *analysis) recall(ctx context.Context, summary *Summary) (err error) {
	*summary = *a.counted
	p := *summary.Profile
	p.TopCritical = nil // the first analysis was of roles
	summary.Model, summary.Profile = cmp.Or(a.record.Options.Model, Switchboard), &p
	if p.Drawing != nil {
		p.Drawing, err = a.withDrivers(ctx, *p.Drawing)
	}
	return err
}

// results are the findings as a report reads them.
func (o *overview) results() (results []*report.Result, err error) {
	for _, found := range o.findings {
		made := found.summary.provenance()
		*made = o.Provenance
		made.Command = found.command
		stored, err := resultdir.Marshal(found.summary)
		if err != nil {
			return nil, err
		}
		result, err := report.Parse("", stored)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}
