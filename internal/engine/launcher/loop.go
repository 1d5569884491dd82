package launcher

import (
	"fmt"
	"math/bits"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
)

// Beam has no loops and a job on a cluster takes minutes to start, so a job
// unrolls several rounds and reports how much is left.
const (
	mostRoundsInJob = 6
	// mostRounds is far beyond what 2^64 nodes would need.
	mostRounds = 200
	leftGroup  = "left"
)

// Loop is a step that goes on until a state, which each round about halves, fits one worker and is settled there.
type Loop[State, Found, Trail any] struct {
	Name, Stage string
	When        stream.Condition
	// Start begins the first job, and estimates the footprint of the state that it leaves.
	Start         func(s beam.Scope, job *stream.Job) (started stream.Rounds[State, Found, Trail], size int64)
	Round, Settle func(s beam.Scope, iteration stream.Rounds[State, Found, Trail]) stream.Rounds[State, Found, Trail]
	// Found, if set, takes what each job has found.
	Found func(s beam.Scope, found stream.Of[Found])
	// Traced saves the trail, for Retrace.
	Traced bool
}

// RoundsOf counts those of the named loop, without the settling.
func RoundsOf(loop string) kernel.Counter { return kernel.Counter(loop + "_rounds") }

// Step returns the loop as one.
func (l Loop[State, Found, Trail]) Step() Step {
	return Step{
		Name: l.Name, Stage: l.Stage, When: l.When,
		Build: func(s beam.Scope, job *stream.Job) {
			started, size := l.Start(s, job)
			l.unroll(s, job, 1, started, size)
		},
		rest: func(report kernel.Report, job *stream.Job) (*Step, error) {
			return l.goOn(report, job, 2, job.Partitions)
		},
	}
}

// goOn returns the numbered job, if the one before has left a state in so many partitions.
func (l Loop[State, Found, Trail]) goOn(before kernel.Report, job *stream.Job, number, partitions int) (*Step, error) {
	size := before.Counts[kernel.FootprintLeft]
	rounds := int(job.Earlier.Counts[RoundsOf(l.Name)])
	if size == 0 {
		return nil, nil
	}
	if rounds > mostRounds {
		return nil, fmt.Errorf("%s has not converged after %d rounds; please report this", l.Stage, rounds)
	}
	owners := min(partitions, job.PartitionsFor(size))
	return &Step{
		Name: fmt.Sprintf("%s-%d", l.Name, number), Stage: fmt.Sprintf("%s, from round %d", l.Stage, rounds+1),
		Build: func(s beam.Scope, job *stream.Job) {
			left := stream.Coarsen(s, stream.LoadFiles[State](s, job, before.Group(leftGroup)), partitions/owners)
			loaded := stream.Rounds[State, Found, Trail]{State: left, Number: rounds, Owners: owners, Traced: new(bool)}
			l.unroll(s, job, number, loaded, size)
		},
		rest: func(report kernel.Report, job *stream.Job) (*Step, error) {
			return l.goOn(report, job, number+1, owners)
		},
	}, nil
}

// unroll adds as many rounds as it should take to halve the state until it fits. It settles the state if it then does, and else saves it.
func (l Loop[State, Found, Trail]) unroll(
	s beam.Scope, job *stream.Job, number int, iteration stream.Rounds[State, Found, Trail], size int64,
) {
	rounds := 0
	if size > job.Memory {
		rounds = min(bits.Len64(uint64(size/job.Memory))+1, mostRoundsInJob)
	}
	job.Planned = kernel.Counts{RoundsOf(l.Name): int64(rounds)}
	for range rounds {
		iteration = l.Round(s, iteration)
	}
	*iteration.Traced = l.Traced
	iteration.State = stream.FitsOrSave(s, leftGroup, iteration.State)
	settled := l.Settle(s, iteration)

	var founds []stream.Of[Found]
	for i, aside := range settled.Asides {
		found, trail := stream.Split(aside)
		founds = append(founds, found)
		if l.Traced {
			stream.Save(s, kernel.Group[Trail](fmt.Sprintf("%s%03d-%02d", l.trailPrefix(), number, i)), trail)
		}
	}
	if l.Found != nil {
		l.Found(s, stream.Flatten(s, founds...))
	}
}

// trailPrefix starts the names of the trail's groups, which sort in the order of the rounds.
func (l Loop[State, Found, Trail]) trailPrefix() string { return l.Name + "-trail-" }

// Retrace gives a later step the settled iteration, with its trail only. A round that saved nothing passed its state on unchanged.
func (l Loop[State, Found, Trail]) Retrace(s beam.Scope, job *stream.Job) stream.Rounds[State, Found, Trail] {
	settled := stream.Rounds[State, Found, Trail]{Traced: new(bool)}
	for _, group := range job.SavedGroups(l.trailPrefix()) {
		settled.Asides = append(settled.Asides, stream.Second[Found](s, stream.Load(s, job, kernel.Group[Trail](group))))
	}
	return settled
}
