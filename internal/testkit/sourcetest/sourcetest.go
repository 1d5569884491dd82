// Package sourcetest reads small files as a pipeline would, for the tests of formats.
package sourcetest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// Reading is all that was found in some files.
type Reading struct {
	Items             []string // "source>target", "node" and "node=label", sorted; an edge stands as often as it was read
	Notices, Warnings string
	Plan              *input.Plan
}

func (r Reading) String() string { return strings.Join(r.Items, " ") }

// Read plans and reads as a pipeline does, revising the plan when a guess is wrong.
func Read(options input.Options, paths ...string) (r Reading, err error) {
	ctx := context.Background()
	files, err := listing.List(ctx, paths, listing.Options{Table: options.ForTables()})
	if err != nil {
		return r, err
	}
	if err := options.Prune(&files); err != nil {
		return r, err
	}
	if r.Plan, err = input.NewPlan(ctx, input.Files{Edges: files}, options); err != nil {
		return r, err
	}
	r.Warnings = strings.Join(files.Warnings, "\n")
	for r.Notices = strings.Join(r.Plan.Notices, "\n"); ; {
		if r.Plan.IDs.IDs() == ids.Text {
			r.Items, err = collect[string](ctx, r.Plan)
		} else {
			r.Items, err = collect[uint64](ctx, r.Plan)
		}
		bad, isFault := errors.AsType[*fault.Error](err)
		if !isFault {
			return r, err
		}
		notice, revised := r.Plan.Revise(bad)
		r.Notices += "\n" + notice
		if !revised {
			return r, err
		}
	}
}

func collect[K ids.Key](ctx context.Context, plan *input.Plan) (items []string, err error) {
	var mutex sync.Mutex
	spell := func(key K) string { return string(ids.Append(nil, plan.IDs.IDs(), key)) }
	for _, planned := range plan.Tasks(1) {
		task, decodeErr := block.Value[input.Task](block.FromValue(0, planned)) // as a worker gets it
		if decodeErr != nil {
			return nil, decodeErr
		}
		ignore := func(edgebatch.Progress) {}
		err = input.Read(ctx, task, input.Consumer[K]{Threads: 2, Advance: ignore, Visit: func(_ int, batch edgebatch.Batch[K]) {
			mutex.Lock()
			defer mutex.Unlock()
			const mostEdges = 1 << 20 // a fuzzer's file may unpack to billions
			for i, source := range batch.Sources[:min(len(batch.Sources), max(0, mostEdges-len(items)))] {
				items = append(items, spell(source)+">"+spell(batch.Targets[i]))
			}
			const mostNodes = 1000 // a fuzzer's file may declare millions
			for i, node := range batch.Nodes[:min(len(batch.Nodes), max(0, mostNodes-len(items)))] {
				items = append(items, spell(node))
				if i < len(batch.Labels) && batch.Labels[i] != "" {
					items[len(items)-1] += "=" + batch.Labels[i]
				}
			}
		}})
	}
	slices.Sort(items)
	return slices.CompactFunc(items, func(a, b string) bool { return a == b && !strings.Contains(a, ">") }), err
}

// Sample is a file and what reading it gives: its items, or "error: " and a part
// of the message. After " ! " comes a part of a notice.
type Sample struct {
	Name, Content, Want string
	Options             input.Options
}

// Check reads each sample.
func Check(t *testing.T, samples []Sample) {
	for i, s := range samples {
		t.Run(fmt.Sprint(i, s.Name), func(t *testing.T) {
			got, err := Read(s.Options, testgraph.WriteFile(t, s.Name, s.Content))
			want, notice, _ := strings.Cut(s.Want, " ! ")
			if message, isError := strings.CutPrefix(want, "error: "); isError {
				if err == nil || !strings.Contains(err.Error(), s.Name+": ") || !strings.Contains(err.Error(), message) {
					t.Errorf("%.90q gives %v and error %v; want %s", s.Content, got, err, want)
				}
			} else if err != nil || got.String() != want || !strings.Contains(got.Notices, notice) {
				t.Errorf("%.90q gives %q, notices %q and error %v; want %q", s.Content, got, got.Notices, err, s.Want)
			}
		})
	}
}

// Fuzz wants edges or an error that names the file, and never a panic.
func Fuzz(f *testing.F, samples []Sample, format string) {
	for _, s := range samples {
		f.Add([]byte(s.Content))
	}
	path := testgraph.WriteFile(f, "fuzz", "")
	f.Fuzz(func(t *testing.T, content []byte) {
		_, err := Read(input.Options{Format: format}, testgraph.WriteFile(t, path, content))
		if err != nil && !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
