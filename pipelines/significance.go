package pipelines

import (
	"context"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/nullmodel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// SignificanceParams configure [Significance].
type SignificanceParams struct {
	Input     Input
	Output    Output
	Execution Execution
	// Model is [Switchboard], the default, or [Liu].
	Model string
	// Trials is how many graphs to make of each null model. By default it is 100
	// if a graph fits one worker, and otherwise none.
	Trials *int
	// Seed fixes those graphs, on every runner.
	Seed int64
	// Align parts the printed columns by spaces, so that they line up, and not by tabs.
	Align bool
}

// Significance sets the driver fraction beside three null models: Erdős–Rényi, the
// same degrees shuffled apart, and the same degrees at each node. It prints a table
// with a header. A result directory has that table, as significance, and the drivers.
func Significance(ctx context.Context, params SignificanceParams) (_ *Summary, err error) {
	ctx = params.Execution.Billing.in(ctx)
	if err := checkTrials(params.Trials); err != nil {
		return nil, err
	}
	req := request{
		command: "significance", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		options: schema.Options{Trials: params.Trials, Seed: params.Seed}, needs: needs{nodes: true},
	}
	if params.Output.Dir != "" {
		req.tables = []sink.Table{nullmodel.Table, drivertable.Table}
	}
	r, err := open(ctx, req)
	if err != nil {
		return nil, err
	}
	defer r.close(ctx, &err)
	if stored, err := claim[Summary](ctx, r, r.product()); stored != nil || err != nil {
		return stored, err
	}
	summary, err := analyse(ctx, r, findSignificance)
	return commit(ctx, r, summary, launcher.Result{Failure: err, Print: func(w io.Writer) error {
		rows := significanceRows(summary)
		if format, isFile := tablefile.FormatOf(params.Output.File); isFile {
			return tablefile.Write(w, format, len(rows), rows.Columns())
		}
		return rows.Print(w, params.Align)
	}})
}

func findSignificance(ctx context.Context, jobs *launcher.Run, g graph) (*Summary, error) {
	_, counted, err := afterMainJob(ctx, jobs, g, findMatching(g))
	if err != nil {
		return nil, err
	}
	summary, err := withTrials(ctx, *counted, jobs, g, g.options.Trials)
	if err != nil {
		return nil, err
	}
	rows := significanceRows(summary)
	return summary, jobs.WriteTable(ctx, nullmodel.Table, len(rows), rows.Columns())
}

func checkTrials(trials *int) error {
	const most = 10_000_000
	if trials != nil && (*trials < 0 || *trials > most) {
		return badParams("--trials must be from 0 to %d", most)
	}
	return nil
}

func significanceRows(s *Summary) (rows nullmodel.Rows) {
	for i, name := range nullmodel.Names {
		row := nullmodel.Row{Measure: "driver_fraction", Model: name, Observed: s.DriverFraction}
		if s.Expected != nil {
			row.Expected = []*float64{&s.ER, &s.Degree, &s.Joint}[i]
		}
		if i < len(s.NullModels) {
			row.Trials = (*nullmodel.Comparison)(&s.NullModels[i].DriverFraction)
		}
		rows = append(rows, row)
	}
	for _, model := range s.NullModels {
		rows = append(rows, nullmodel.Row{
			Measure: "edge_measure", Model: model.Name, Observed: s.EdgeMeasure, Trials: (*nullmodel.Comparison)(&model.EdgeMeasure),
		})
	}
	return rows
}
