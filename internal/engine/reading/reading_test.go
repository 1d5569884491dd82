package reading

import (
	"cmp"
	"context"
	"log/slog"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func list(t *testing.T, text string, params Params) (*Input, *strings.Builder) {
	log := new(strings.Builder)
	run, err := launcher.New(launcher.Settings{Logger: slog.New(slog.NewTextHandler(log, nil))})
	testgraph.Must(t, err)
	t.Cleanup(func() { _ = run.Close(context.Background(), nil) })
	run.Inputs.Stdin, params.Paths = strings.NewReader(text), []string{"-"}
	graph, err := List(t.Context(), run, params)
	testgraph.Must(t, err)
	return graph, log
}

func TestALateIDRevisesThePlan(t *testing.T) {
	listed, log := list(t, strings.Repeat("1 2\n", 300_000)+"2 x\n", Params{Dedupe: true})
	graph, err := Open(t.Context(), listed)
	testgraph.Must(t, err)
	var tried []ids.Type
	small, err := Revising(graph.run, graph.Plan, func() (Small, error) {
		tried = append(tried, graph.run.Job.IDs)
		return graph.ReadSmall(t.Context())
	})
	testgraph.Must(t, err)
	want := Small{Nodes: []string{"1", "2", "x"}, Labels: []string{"", "", ""}, Sources: []int{0, 1}, Targets: []int{1, 2}}
	if !slices.Equal(tried, []ids.Type{ids.Int64, ids.Text}) || !reflect.DeepEqual(small, want) ||
		!strings.Contains(log.String(), "standard input") {
		t.Errorf("tried %v, read %v and logged %s", tried, small, log)
	}
}

func TestAWarningIsGivenOnce(t *testing.T) {
	graph, log := list(t, "1 2\n", Params{})
	testgraph.Must(t, cmp.Or(graph.Warn("first", "other"), graph.Warn("first")))
	if !slices.Equal(graph.Warnings, []string{"first", "other"}) || strings.Count(log.String(), WarningKey+"=true") != 2 {
		t.Errorf("got %v, and logged %s", graph.Warnings, log)
	}
}

func TestAnEmptyInputIsRefusedBeforeAnyJob(t *testing.T) {
	listed, _ := list(t, "", Params{})
	_, err := Open(t.Context(), listed)
	if err == nil || !strings.Contains(err.Error(), "the input is empty") {
		t.Errorf("got %v", err)
	}
}
