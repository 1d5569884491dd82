package pipelines

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/present/steering"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// SteerParams configure [Steer].
type SteerParams struct {
	Input Input
	// Output.Dir gets CSV tables and a plot; Output.Format must then be empty or "csv".
	// Output.Labels holds for those too, and takes a node in Drivers, From or To for a label first.
	Output    Output
	Execution Execution
	// Drivers is as for [Verify].
	Drivers string
	// From and To are the start and the goal: a file with a row of source, target
	// and state for each edge, "-" for Input.Stdin, or one number for all edges.
	// The file To may leave edges out, which are then free. The default is random states from −1 to 1.
	From, To string
	// Time to arrive in, from 0.001 to 1000, in units of the damping time. The default is 20.
	Time float64
	// Seed chooses the switching matrices, and the states that are not given.
	Seed int64
}

// SteerSummary says how steering went. Its JSON form is summary.json.
type SteerSummary struct {
	FormatVersion int `json:"format_version"`
	// FinalError is the Euclidean distance from the goal at which the targeted edges ended.
	FinalError float64 `json:"final_error"`
	// Energy is the integral of the squared inputs.
	Energy float64 `json:"energy"`
	// Condition is the condition number of the Gramian.
	Condition float64 `json:"condition"`

	Nodes   int64 `json:"nodes"`
	Edges   int64 `json:"edges"`
	Drivers int64 `json:"drivers"`
	// TargetedEdges have a goal, and the others are free. It is 0 in a result of a release that had none free.
	TargetedEdges int64 `json:"targeted_edges,omitempty"`
	// DrivenEdges leave a driver, and have an input each.
	DrivenEdges int64   `json:"driven_edges"`
	Time        float64 `json:"time"`
	Seed        int64   `json:"seed"`

	Provenance
}

// Steer computes the inputs of least energy that take the edges from a start to
// a goal, and integrates the dynamics under them. It prints each edge's start,
// goal and final state as CSV. It takes up to 1,000 edges, and fails if the
// drivers do not control those that have a goal, or the Gramian is too ill-conditioned.
func Steer(ctx context.Context, params SteerParams) (*SteerSummary, error) {
	ctx = params.Execution.Billing.in(ctx)
	if err := params.settle(); err != nil {
		return nil, err
	}
	s := &steerer{SteerParams: params}
	c := command{name: "steer", input: params.Input, output: params.Output, execution: params.Execution, needs: needs{nodes: true, members: true, labels: true}}
	if params.Output.Dir != "" { // it is no directory of parts, so we write it ourselves
		c.output = Output{Labels: params.Output.Labels, AllowShrink: params.Output.AllowShrink}
	} else if params.Output.File == "" {
		c.output.Format = ""
	}
	c.prepare = func(a *analysis) error { return s.open(ctx, a) }
	summary, err := analyse(ctx, c, func(_ *analysis, summary *SteerSummary) error { return s.compute(ctx, summary) })
	switch {
	case err != nil:
	case s.upToDate:
		err = s.a.adopt(summary, s.dir.Previous)
	case s.dir != nil:
		err = s.write(ctx, summary)
	}
	if err != nil {
		return nil, err
	}
	return summary, nil
}

// settle checks the parameters and fills in defaults.
func (p *SteerParams) settle() (err error) {
	switch p.Time = cmp.Or(p.Time, dynamics.DefaultTime); {
	case !(p.Time >= dynamics.ShortestTime && p.Time <= dynamics.LongestTime):
		return badParams("--time must be from %g to %d", dynamics.ShortestTime, dynamics.LongestTime)
	case p.Output.File != "":
		return p.Output.checkFile(p.Input.Paths)
	case p.Output.Format != "" && p.Output.Format != "csv":
		return badParams("steer writes only csv")
	case p.Output.Keep != 0:
		return badParams("steer keeps no earlier results")
	case p.Output.Dir == "" && p.Output.Overwrite:
		return badParams("--overwrite needs --output")
	case p.Output.Dir != "" && p.Output.Print != nil:
		return badParams("a result is either printed or written to a directory")
	case p.Output.Dir == "":
		return nil
	}
	if p.Output.Dir, err = storage.Absolute(p.Output.Dir); err != nil {
		return err
	}
	if input, isWithin := inputAround(storage.Join(p.Output.Dir, "final.csv"), p.Input.Paths); isWithin {
		return badParams("--output lies within the input %s, where its tables would be taken for edges", fault.Printable(input))
	}
	return nil
}

// steerer is the state of one call of Steer.
type steerer struct {
	SteerParams
	a        *analysis
	set      driverset.Set
	task     steering.Task
	dir      *steering.Dir
	upToDate bool
	course   steering.Course
}

func (s *steerer) open(ctx context.Context, a *analysis) (err error) {
	s.a, a.print, a.record.Options.OutputFormat = a, s.print, string(tablefile.CSV)
	if s.set, err = a.openDrivers(ctx, s.Drivers); err != nil {
		return err
	}
	a.otherModel(ctx, s.set)
	if s.task, err = steering.OpenTask(ctx, &a.Inputs, s.From, s.To, s.Time, s.Seed); err != nil {
		return err
	}
	a.refingerprint(fmt.Sprint(s.Seed, s.Time), s.Drivers, s.From, s.To)
	if s.Output.Labels {
		a.refingerprint("labels")
	}
	if s.Output.Dir == "" {
		return nil
	}
	switch s.dir, err = steering.OpenDir(ctx, s.Output.Dir, a.Inputs.Files); {
	case err != nil:
	case s.dir.Holds(a.Fingerprint):
		s.upToDate = a.graph.StillHolds(s.dir.Previous)
	case !s.Output.Overwrite:
		err = s.dir.CheckFree()
	}
	return err
}

func (s *steerer) write(ctx context.Context, summary *SteerSummary) error {
	held, err := s.a.Take(ctx, s.Output.Dir)
	if err != nil {
		return err
	}
	defer held.Release(ctx)
	return s.dir.Write(ctx, summary.Run, s.course, summariser(summary))
}

func (s *steerer) print(w io.Writer) error {
	if format, isFile := tablefile.FormatOf(s.Output.File); isFile {
		return s.course.WriteFinalAs(w, format)
	}
	return s.course.WriteFinal(w)
}

func (s *steerer) compute(ctx context.Context, summary *SteerSummary) error {
	if s.upToDate {
		return nil
	}
	var graph Summary
	switch err := s.a.model.findDrivers(ctx, &graph); {
	case err != nil:
		return err
	case graph.Edges == 0:
		return errors.New("the graph has no edges to steer")
	case graph.Edges > dynamics.MostSteerEdges:
		return fmt.Errorf("steer takes up to %d edges and the graph has %d; verify checks drivers at any size", dynamics.MostSteerEdges, graph.Edges)
	case s.dir != nil:
		if err := s.a.Newcomer.CheckEdges(graph.Edges, s.dir.Previous); err != nil {
			return err
		}
	}
	v, err := s.a.checkConditions(ctx, s.set, true)
	if err != nil {
		return err
	}
	network, small, err := s.a.network(ctx)
	if err != nil {
		return err
	}
	course := &s.course
	course.Graph = (steering.Graph{Nodes: small.Nodes, IDs: s.a.Job.Sink.IDs, ByLabel: s.Output.Labels, Edges: network.Edges})
	if s.a.Job.Sink.Labelled {
		course.Labels = small.Labels
	}
	condition, err := s.drive(ctx, network, v)
	if err != nil {
		return err
	}
	*summary = SteerSummary{
		FormatVersion: resultdir.FormatVersion, FinalError: course.Miss(), Energy: course.Energy, Condition: condition, Time: s.Time, Seed: s.Seed,
		Nodes: graph.Nodes, Edges: graph.Edges, Drivers: v.Drivers, TargetedEdges: int64(len(dynamics.Targeted(course.Goal))), DrivenEdges: int64(len(course.System.Driven)),
	}
	return nil
}

// drive tries even drivers that fall short if some edges are free, since they may do for the rest.
func (s *steerer) drive(ctx context.Context, network dynamics.Network, v driverset.Verdict) (condition float64, err error) {
	course := &s.course
	if err := s.task.Aim(course); err != nil {
		return 0, err
	}
	missing := driverset.List(convert(v.Missing, func(id string) string { return course.Name(slices.Index(course.Nodes, id)) }), v.MissingCount)
	if targeted := len(dynamics.Targeted(course.Goal)); targeted < len(course.Edges) {
		s.a.Notice("%s gives %d of the %d edges a goal, and leaves the rest free", fault.Printable(s.To), targeted, len(course.Edges))
	} else if v.MissingCount > 0 {
		return 0, fault.New(s.set.Name, "these drivers do not control the network; add %s, or leave out --drivers", missing)
	}
	s.a.Logger.Info("steering")
	if condition, err = s.task.Drive(ctx, course, network); errors.Is(err, dynamics.ErrIllConditioned) && v.MissingCount > 0 {
		return 0, fault.New(s.set.Name, "these drivers do not control the edges that have a goal, or too weakly; add some of %s, or leave out --drivers", missing)
	}
	return condition, err
}
