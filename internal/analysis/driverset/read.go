// Package driverset sets a given set of drivers against the theorem's conditions, by partition.
//
// A set controls the network exactly when it holds every divergent node and at
// least one node, whichever it is, of every balanced component.
package driverset

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// given is the record of Given blocks.
type given[K ids.Key] struct {
	id   K
	line uint64 // 0 in a table
}

func (g given[K]) Encode(to *block.Encoder[K]) {
	to.ID(g.id)
	to.Uint(g.line)
}

func (given[K]) Decode(from *block.Decoder[K]) given[K] { return given[K]{from.ID(), from.Uint()} }

// route sends a node to its partition, unless the graph's type of id cannot hold it.
func route[K ids.Key](to *block.Router[K], t ids.Type, file, id string, line uint64) error {
	key, bad := edgebatch.ParseKey[K](file, id, t)
	if bad != nil {
		return notInGraph(file, id, line)
	}
	given[K]{key, line}.Encode(to.To(key))
	return nil
}

func notInGraph(file, id string, line uint64) error {
	return atLine(fault.New(file, "node %s is not in the graph", fault.Quote(id)), line)
}

func atLine(bad *fault.Error, line uint64) error {
	if line > 0 {
		return bad.At("line", int64(line))
	}
	return bad
}

// ReadList emits the Given blocks of files that have a node a line.
type ReadList struct {
	kernel.PerBundle[kernel.Tasks[textstream.Source], Given]
}

// Start returns the kernel for one bundle.
func (ReadList) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachTask(func(ctx context.Context, source textstream.Source) error {
		return kernel.ByKey(step.Config, readList[uint64], readList[string])(ctx, step, source)
	})
}

func readList[K ids.Key](ctx context.Context, step *kernel.Step, source textstream.Source) error {
	router := block.NewRouter[K](givenKind, step.Route())
	defer router.Flush()
	return eachEntry(ctx, source, func(id string, line uint64) error { return route(router, step.IDs, source.File.Path, id, line) })
}

// eachEntry visits the lines of a list that are not empty. An entry is valid until the next.
func eachEntry(ctx context.Context, source textstream.Source, visit func(entry string, line uint64) error) error {
	text, err := source.Open(ctx)
	if err != nil {
		return err
	}
	defer text.Close()
	for lines := textstream.NewLines(source.File.Path, text); ; {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		// An id that starts or ends with a blank is printed in quotes.
		if entry := strings.TrimSpace(ids.View(line)); err == nil && entry != "" {
			err = visit(tablefile.UnescapeLine(entry), uint64(lines.Number))
		}
		if err != nil {
			return err
		}
	}
}

// ReadTable emits the Given blocks of a drivers table. Its tasks must read ids
// as text, since the table's type need not be the graph's.
type ReadTable struct {
	kernel.PerBundle[edgefeed.Graph, Given]
	Name string // for messages
}

// Start returns the kernel for one bundle.
func (r ReadTable) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, readTable[uint64], readTable[string])(step, r.Name)
}

func readTable[K ids.Key](step *kernel.Step, name string) kernel.Accumulator {
	routers, failures := block.NewRouters[K](step.Threads, givenKind, step.Route()), make([]error, step.Threads)
	return &edgefeed.Feed[string]{
		Step: step, Rereads: true, Done: routers.Done,
		Visit: func(thread int, batch edgebatch.Batch[string]) {
			for _, id := range batch.Nodes {
				if failures[thread] == nil {
					failures[thread] = route(routers[thread], step.IDs, name, id, 0)
				}
			}
		},
		After: func(_ context.Context, thread int) error { return failures[thread] },
	}
}
