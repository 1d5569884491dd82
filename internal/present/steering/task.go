package steering

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/source/pinning"
)

// Task is where the edges are to go, and how soon.
type Task struct {
	start, goal edgeStates
	time        float64
	seed        int64
}

// OpenTask pins the start and the goal, where they are files.
func OpenTask(ctx context.Context, inputs *pinning.Set, from, to string, time float64, seed int64) (task Task, err error) {
	task.time, task.seed = time, seed
	if task.start, err = openStates(ctx, inputs, from, startRole, dynamics.Seeded(seed, dynamics.ForStart)); err == nil {
		task.goal, err = openStates(ctx, inputs, to, goalRole, dynamics.Seeded(seed, dynamics.ForGoal))
	}
	return task, err
}

// edgeStates gives each edge of a graph a state.
type edgeStates func(Graph) ([]float64, error)

// openStates takes a file, a number, or nothing for random states.
func openStates(ctx context.Context, inputs *pinning.Set, given, role string, random *rand.Rand) (edgeStates, error) {
	if given == "" {
		return func(g Graph) ([]float64, error) { return dynamics.RandomState(len(g.Edges), random), nil }, nil
	}
	if value, isState := ParseValue(given); isState {
		return func(g Graph) ([]float64, error) { return slices.Repeat([]float64{value}, len(g.Edges)), nil }, nil
	}
	source, err := inputs.OpenText(ctx, given)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.New(given, "the %s is neither a file nor a number", role)
	}
	return func(g Graph) ([]float64, error) {
		text, err := source.Open(ctx)
		if err != nil {
			return nil, err
		}
		defer text.Close()
		const longest = 64 << 20 // far more than the rows of MostSteerEdges take
		whole, err := io.ReadAll(io.LimitReader(text, longest+1))
		if err == nil && len(whole) > longest {
			err = fault.New(source.File.Path, "the %s is over %d MiB, too long for the states of %d edges", role, longest>>20, len(g.Edges))
		}
		if err != nil {
			return nil, err
		}
		return g.ReadState(source.File.Path, whole, role)
	}, err
}

// Aim gives a course that has its Graph a goal.
func (s Task) Aim(c *Course) (err error) {
	c.Goal, err = s.goal(c.Graph)
	return err
}

// Drive fills in the rest.
func (s Task) Drive(ctx context.Context, c *Course, network dynamics.Network) (condition float64, err error) {
	start, err := s.start(c.Graph)
	if err != nil {
		return 0, err
	}
	c.System = dynamics.NewSystem(network, dynamics.Seeded(s.seed, dynamics.ForSwitching))
	control, err := c.System.MinimumEnergy(ctx, start, c.Goal, s.time)
	if errors.Is(err, dynamics.ErrIllConditioned) {
		return 0, fmt.Errorf("%w, so the inputs would be noise; %s", err, s.wayOut(ctx, c, network))
	}
	if err != nil {
		return 0, err
	}
	c.Trajectory, err = c.System.Integrate(ctx, start, s.time, control.At)
	return control.Condition, err
}

func (s Task) wayOut(ctx context.Context, c *Course, network dynamics.Network) string {
	var advice string
	if s.time < dynamics.DefaultTime {
		advice = "try a longer --time, or "
	}
	extra, enough := c.System.ExtraDrivers(ctx, network, dynamics.Targeted(c.Goal), s.time)
	slices.Sort(extra)
	var nodes []string
	for _, node := range extra {
		nodes = append(nodes, c.Name(node))
	}
	switch listed := driverset.List(nodes, int64(len(nodes))); {
	case enough:
		return advice + "give --drivers a set that also has " + listed
	case len(nodes) > 0:
		return advice + "give --drivers a larger set, starting with " + listed
	}
	return advice + "give --drivers a larger set"
}
