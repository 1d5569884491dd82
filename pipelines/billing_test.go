package pipelines

import (
	"io"
	"net/http"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testcloud"
)

const payingProject = "payer"

func chargeInCloudStorage(r *http.Request) testcloud.Fault {
	if r.URL.Query().Get("userProject") != payingProject {
		return testcloud.WantProject
	}
	return testcloud.None
}

func TestEveryPipelinePaysWhenTold(t *testing.T) {
	cloud := testcloud.Start(t)
	in, result := Input{Paths: []string{cloud.Put("fork.txt", []byte("a b\nb c\nb d\n"))}}, testcloud.URL("result")
	ctx, to := t.Context(), func(name string) Output { return Output{Dir: testcloud.URL(name)} }
	cloud.Inject(chargeInCloudStorage)
	for _, run := range []func(Execution) error{
		func(e Execution) error {
			return errorOf(Drivers(ctx, DriversParams{Input: in, Output: to("result"), Execution: e}))
		},
		func(e Execution) error { return errorOf(Edges(ctx, EdgesParams{Input: in, Execution: e})) },
		func(e Execution) error { return errorOf(Paths(ctx, PathsParams{Input: in, Execution: e})) },
		func(e Execution) error {
			return errorOf(Significance(ctx, SignificanceParams{Input: in, Execution: e}))
		},
		func(e Execution) error {
			return errorOf(Export(ctx, ExportParams{Input: in, File: testcloud.URL("fork.graphml"), Execution: e}))
		},
		func(e Execution) error {
			return errorOf(Verify(ctx, VerifyParams{Input: in, Drivers: result, Execution: e}))
		},
		func(e Execution) error {
			return errorOf(Steer(ctx, SteerParams{Input: in, Output: to("steer"), Execution: e}))
		},
		func(e Execution) error {
			return errorOf(Convert(ctx, ConvertParams{Input: in, Output: to("convert"), Execution: e}))
		},
		func(e Execution) error { return errorOf(Diff(ctx, DiffParams{Old: result, New: result, Execution: e})) },
		func(e Execution) error {
			network := Network{Model: "er", Nodes: 10, MeanDegree: 1}
			return errorOf(Generate(ctx, GenerateParams{Network: network, Output: to("generate"), Execution: e}))
		},
		func(e Execution) error {
			return Report(ctx, ReportParams{Results: []string{result}, Print: io.Discard, Billing: e.Billing})
		},
	} {
		wantError(t, run(Execution{}), "--billing-project")
		must(t, run(Execution{Billing: Billing{Project: payingProject}}))
	}
}
