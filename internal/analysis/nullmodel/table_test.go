package nullmodel_test

import (
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/nullmodel"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestAlignedColumnsLineUp(t *testing.T) {
	rows := nullmodel.Rows{
		{Measure: "driver_fraction", Model: "er", Observed: 1.0 / 3},
		{Measure: "edge_measure", Model: "degree", Trials: &nullmodel.Comparison{Mean: 1e-9, P: 1}},
	}
	var got strings.Builder
	testgraph.Must(t, rows.Print(&got, true))
	const want = `measure          null_model  observed  expected  mean   std_dev  z   p
driver_fraction  er          0.333333  NA        NA     NA       NA  NA
edge_measure     degree      0         NA        1e-09  0        NA  1
`
	if got.String() != want {
		t.Errorf("got\n%s", &got)
	}
}
