package pipelines

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// product tells the launcher what the run makes, and when a stored result may stand for that.
func (r *run) product() launcher.Product {
	product := launcher.Product{Tables: r.request.tables, ReadBack: r.request.readBack}
	if r.input != nil {
		product.Remakes = r.remakes
		product.StillHolds = func(stored *resultdir.Committed) (bool, error) { return r.stillHolds(stored), nil }
	}
	return product
}

// stillHolds reports whether a stored result of the same fingerprint may stand for this run's.
func (r *run) stillHolds(stored *resultdir.Committed) bool {
	var made schema.Provenance
	if json.Unmarshal(stored.Summary, &made) != nil {
		return true // adopting the result reports it
	}
	if made.Reading != input.Rules {
		r.jobs.Notice(otherRules, fault.Printable(stored.File.Path))
		return false
	}
	// What is passed over is no part of the fingerprint, so it may have come or gone since.
	return !r.input.Strict || len(made.Warnings)+len(r.input.Files.Edges.Warnings) == 0
}

const otherRules = "%s: another release may have read this input differently, so the result is made again"

// remakes reports that another release made a result of the same inputs and options. Its versions of files may have had fewer parts.
func (r *run) remakes(stored *resultdir.Committed) bool {
	var made schema.Provenance
	if json.Unmarshal(stored.Summary, &made) != nil || made.Reading == input.Rules {
		return false
	}
	isSameFile := func(then, now schema.InputFile) bool {
		return then.Path == now.Path && then.Size == now.Size && strings.HasPrefix(now.Version+"-", then.Version+"-")
	}
	isSameCommand := made.Command == r.record.Command && kernel.Digest(made.Options) == kernel.Digest(r.record.Options)
	if !isSameCommand || !slices.EqualFunc(made.Inputs, r.inputs(), isSameFile) {
		return false
	}
	r.jobs.Notice(otherRules, fault.Printable(stored.File.Path))
	return true
}

// adopt answers with a result that a directory holds already, and repeats its warnings.
func adopt[S any, P described[S]](r *run, stored *resultdir.Committed, dir string) (P, error) {
	summary := P(new(S))
	if err := json.Unmarshal(stored.Summary, summary); err != nil {
		return nil, storage.Describe(stored.File.Path, err)
	}
	made := summary.Origin()
	made.UpToDate = true
	made.KeptIn = storage.Relative(dir, stored.Dir)
	made.Warnings = append([]string{}, made.Warnings...)
	if r.input != nil {
		if err := cmp.Or(r.input.Warn(made.Warnings...), r.input.Warn(r.input.Files.Edges.Warnings...)); err != nil {
			return nil, storage.Describe(stored.File.Path, err)
		}
		made.Warnings = r.input.Warnings
	}
	return summary, nil
}
