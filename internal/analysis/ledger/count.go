package ledger

import (
	"context"
	"encoding/binary"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
)

// Task is shards of the group at a position.
type Task struct {
	Position int
	Shards   input.Task
}

// Count is degree.Count for one group at a time. ReportOf tells their reports apart.
type Count struct {
	kernel.PerBundle[kernel.Tasks[Task], Counted]
}

// Start returns the kernel for one bundle.
func (Count) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator { return &counter{step: step} }

type counter struct {
	step *kernel.Step
	// These are of the group that is being counted.
	position int
	own      *kernel.Step
	counts   kernel.Accumulator
}

func (c *counter) Add(ctx context.Context, partition int, packed []byte) error {
	task, err := block.Value[Task](packed)
	if err == nil && task.Position != c.position {
		err = c.Finish(ctx)
	}
	if err != nil {
		return err
	}
	if c.counts == nil {
		c.position, c.own = task.Position, kernel.NewStep(c.step.Config, func(partition int, partial []byte) {
			block.SetKind(partial, countedKind)
			c.step.Emit(partition, binary.LittleEndian.AppendUint16(partial, uint16(task.Position)))
		})
		c.counts = degree.Count{}.Start(c.own, nil)
	}
	return c.counts.Add(ctx, partition, block.FromValue(kernel.TaskKind, task.Shards))
}

// positionOf reads what follows the records of a Counted block.
func positionOf(counted []byte) int { return int(binary.LittleEndian.Uint16(counted[len(counted)-2:])) }

func (c *counter) Finish(ctx context.Context) error {
	if c.counts == nil {
		return nil
	}
	err := c.counts.Finish(ctx)
	report, prefix := c.own.Reported(), prefixOf(c.position)
	for counter, n := range report.Counts {
		c.step.Report(kernel.Report{Counts: kernel.Counts{counter: n, kernel.Counter(prefix) + counter: n}})
	}
	c.counts = nil
	return err
}

const groupMark = "::"

func prefixOf(position int) string { return PagesGroup(position) + groupMark }

// ReportOf returns the counts that the reading of one group gave.
func ReportOf(job kernel.Report, position int) kernel.Report {
	own, prefix := kernel.Report{Counts: kernel.Counts{}}, prefixOf(position)
	for counter, n := range job.Counts {
		if name, isOwn := strings.CutPrefix(string(counter), prefix); isOwn && kernel.Counter(name) != kernel.Spills {
			own.Counts[kernel.Counter(name)] = n
		}
	}
	return own
}
