package pipelines

import (
	"context"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/nullmodel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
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

// SignificanceSummary sets a network beside its null models.
type SignificanceSummary struct {
	Summary
	// Expected is absent in the Liu model.
	*Expected
	// DegreeCorrelation is Pearson's, of in- and out-degree over nodes; nil if either is constant.
	DegreeCorrelation *float64 `json:"degree_correlation"`
	// EdgeMeasure is netctrl's: input signals over edges. Each walk needs one, or each Liu driver.
	EdgeMeasure float64 `json:"edge_measure"`

	Trials int   `json:"trials"`
	Seed   int64 `json:"seed"`
	// NullModels is empty without trials.
	NullModels []NullModel `json:"null_models"`
}

// Expected is the driver fractions that the null models have on average, leaving balanced components out.
type Expected struct {
	// ER is for Erdős–Rényi graphs of the same mean degree, in the limit of many nodes.
	ER float64 `json:"expected_er"`
	// Degree is for the same in- and out-degrees, shuffled apart.
	Degree float64 `json:"expected_degree"`
	// Joint is for graphs in which each node keeps both its degrees.
	Joint float64 `json:"expected_joint"`
}

// NullModel is the outcome of the trials of one null model.
type NullModel struct {
	// Name is "er", "degree" or "joint".
	Name           string     `json:"name"`
	DriverFraction Comparison `json:"driver_fraction"`
	EdgeMeasure    Comparison `json:"edge_measure"`
}

// Comparison sets an observed value beside those of the trials.
type Comparison struct {
	Mean float64 `json:"mean"`
	// StdDev is the sample standard deviation, or 0 for one trial.
	StdDev float64 `json:"std_dev"`
	// Z is the observed value's distance from Mean in StdDevs; nil if StdDev is 0.
	Z *float64 `json:"z"`
	// P is two-sided and empirical. It cannot be below 2/(trials+1).
	P float64 `json:"p"`
}

// Significance sets the driver fraction beside three null models: Erdős–Rényi, the
// same degrees shuffled apart, and the same degrees at each node. It prints a table
// with a header. A result directory has that table, as significance, and the drivers.
func Significance(ctx context.Context, params SignificanceParams) (*SignificanceSummary, error) {
	ctx = params.Execution.Billing.in(ctx)
	if err := checkTrials(params.Trials); err != nil {
		return nil, err
	}
	c := command{
		name: "significance", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		options: Options{Trials: params.Trials, Seed: params.Seed}, tables: []sink.Table{nullmodel.Table, drivertable.Table}, needs: needs{nodes: true},
	}
	var rows nullmodel.Rows
	c.prepare = func(a *analysis) error {
		a.print = func(w io.Writer) error {
			if format, isFile := tablefile.FormatOf(params.Output.File); isFile {
				return tablefile.Write(w, format, len(rows), rows.Columns())
			}
			return rows.Print(w, params.Align)
		}
		return nil
	}
	return analyse(ctx, c, func(a *analysis, summary *SignificanceSummary) error {
		if err := a.model.compareWithNullModels(ctx, summary); err != nil {
			return err
		}
		rows = summary.rows()
		return a.WriteTable(ctx, nullmodel.Table, len(rows), rows.Columns())
	})
}

func checkTrials(trials *int) error {
	const most = 10_000_000
	if trials != nil && (*trials < 0 || *trials > most) {
		return badParams("--trials must be from 0 to %d", most)
	}
	return nil
}

func (s *SignificanceSummary) rows() (rows nullmodel.Rows) {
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
		rows = append(rows, nullmodel.Row{Measure: "edge_measure", Model: model.Name, Observed: s.EdgeMeasure, Trials: (*nullmodel.Comparison)(&model.EdgeMeasure)})
	}
	return rows
}
