package launcher

import (
	"context"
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

// Loop launches jobs until a state, which each round about halves, fits one worker and is settled there.
// H is the handle by which transforms take an iteration.
type Loop[H ~stream.Handle[stream.Rounds[State, Found, Trail]], State, Found, Trail any] struct {
	Name, Stage string
	// Start begins the first job, and sets things aside in so many steps of its own.
	Start         func(s beam.Scope, job *stream.Job) H
	StartSteps    int
	Round, Settle func(s beam.Scope, iteration H) H
	// Found, if set, takes what each job has found.
	Found func(s beam.Scope, found stream.Of[Found])
	// Traced saves the trail, for Retrace.
	Traced bool
	// Rounds counts those so far, with the last on one worker.
	Rounds int

	owners int // partitions that the state is in
	trail  []kernel.Group[Trail]
}

// Complete takes an estimate of the state's footprint, and the legs that will probably follow the loop.
func (l *Loop[H, State, Found, Trail]) Complete(ctx context.Context, r *Run, size int64, then ...Leg) error {
	l.reset(r.Job.Partitions)
	var left []kernel.File
	for number := 1; number == 1 || size > 0; number++ {
		if l.Rounds > mostRounds {
			return fmt.Errorf("%s has not converged after %d rounds; please report this", l.Stage, l.Rounds)
		}
		// As many rounds as it should take to halve the state until it fits.
		rounds, before := 0, l.owners
		if size > r.Job.Memory {
			rounds = min(bits.Len64(uint64(size/r.Job.Memory))+1, mostRoundsInJob)
		}
		leg, load := Leg{Name: l.Name, Stage: l.Stage}, (func(beam.Scope, *stream.Job) stream.Of[State])(nil)
		if number > 1 {
			l.owners = min(l.owners, r.Job.PartitionsFor(size))
			leg.Name, leg.Stage = fmt.Sprintf("%s-%d", l.Name, number), fmt.Sprintf("%s, from round %d", l.Stage, l.Rounds+1)
			load = func(s beam.Scope, job *stream.Job) stream.Of[State] {
				return stream.Coarsen(s, stream.LoadFiles[State](s, job, left), before/l.owners)
			}
		}
		leg.Build = l.plan(rounds, load)
		report, err := r.Do(ctx, append([]Leg{leg}, then...)...)
		if err != nil {
			return err
		}
		if report.Counts[kernel.LaterLeg] > 0 { // it is that of AsLeg
			l.Rounds, l.trail = l.Rounds-rounds, l.trail[:len(l.trail)-rounds]
		}
		left, size = report.Group(leftGroup), report.Counts[kernel.FootprintLeft]
	}
	l.Rounds++
	return nil
}

// AsLeg returns the first job of Complete for an earlier job to take on. It has no rounds, in the hope that the state fits one worker.
func (l *Loop[H, State, Found, Trail]) AsLeg(when stream.Condition) Leg {
	return Leg{Name: l.Name, Stage: l.Stage, When: when, Build: func(s beam.Scope, job *stream.Job) {
		l.reset(job.Partitions)
		l.plan(0, nil)(s, job)
	}}
}

func (l *Loop[H, State, Found, Trail]) reset(owners int) {
	l.Rounds, l.trail, l.owners = 0, nil, owners
}

// plan returns a job of so many rounds, which is the first unless it loads a state.
func (l *Loop[H, State, Found, Trail]) plan(rounds int, load func(beam.Scope, *stream.Job) stream.Of[State]) Build {
	steps, first := rounds+1, l.Rounds
	l.Rounds += rounds
	if load == nil {
		steps += l.StartSteps
	}
	// The trail is named here, not while building, because a resumed job is not built.
	for range steps {
		l.trail = append(l.trail, kernel.Group[Trail](fmt.Sprintf("%s-trail-%d", l.Name, len(l.trail))))
	}
	type iteration = stream.Rounds[State, Found, Trail]
	apply := func(s beam.Scope, step func(beam.Scope, H) H, it iteration) iteration {
		return stream.Open[iteration](step(s, stream.Hide(it)))
	}

	return func(s beam.Scope, job *stream.Job) {
		it := iteration{Number: first, Owners: l.owners, Traced: new(bool)}
		if load == nil {
			it = stream.Open[iteration](l.Start(s, job))
		} else {
			it.State = load(s, job)
		}
		for range rounds {
			it = apply(s, l.Round, it)
		}
		*it.Traced, it.State = l.Traced, stream.FitsOrSave(s, leftGroup, it.State)
		it = apply(s, l.Settle, it)

		founds := make([]stream.Of[Found], steps)
		for i, aside := range it.Asides {
			var trail stream.Of[Trail]
			founds[i], trail = stream.Split(aside)
			if l.Traced {
				stream.Save(s, l.trail[len(l.trail)-steps+i], trail)
			}
		}
		if l.Found != nil {
			l.Found(s, stream.Flatten(s, founds...))
		}
	}
}

// Retrace gives a later job or leg the settled iteration, with its trail only.
func (l *Loop[H, State, Found, Trail]) Retrace(s beam.Scope, job *stream.Job) H {
	it := stream.Rounds[State, Found, Trail]{Traced: new(bool)}
	for _, group := range l.trail {
		if job.HasSaved(string(group)) { // a step without files passed its state on unchanged
			it.Asides = append(it.Asides, stream.Second[Found](s, stream.Load(s, job, group)))
		}
	}
	return stream.Hide(it)
}
