package pipelines

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// fingerprint covers the inputs that have been pinned so far.
func (r *run) fingerprint() {
	r.jobs.Fingerprint = r.digest(r.inputs())
	if r.input != nil && len(r.input.Tables) > 0 {
		r.record.Basis = r.digest(withoutLogs(r.inputs(), r.input.Tables))
	}
	r.jobs.Newcomer.Basis = cmp.Or(r.record.Basis, r.jobs.Fingerprint)
}

func (r *run) digest(inputs []schema.InputFile) string {
	covered := struct {
		Command string
		Inputs  []schema.InputFile
		Options schema.Options
		Date    string `json:",omitempty"`
	}{Command: r.record.Command, Inputs: inputs, Options: r.record.Options}
	if r.jobs.Newcomer.IsDated {
		covered.Date = r.jobs.Newcomer.AsOf
	}
	return kernel.Digest(covered)
}

// refingerprint makes it cover settings too, and the files that were opened since.
func (r *run) refingerprint(settings ...string) {
	r.jobs.Fingerprint = kernel.Digest(fmt.Sprintf("%s %s %q", r.jobs.Fingerprint, kernel.Digest(r.inputs()), settings))
}

// withoutLogs has what the tables' logs say of the files that are read, in place of the logs' own entries.
func withoutLogs(inputs []schema.InputFile, tables []*lake.Snapshot) []schema.InputFile {
	for _, table := range tables {
		for _, entry := range table.Entries {
			inputs = slices.DeleteFunc(inputs, func(file schema.InputFile) bool { return file.Path == entry.Path })
		}
		for _, member := range table.Members {
			inputs = append(inputs, schema.InputFile{Path: member.File.Path, Version: member.Digest()})
		}
	}
	return inputs
}

// requestDigest tells a command from others, whatever the night. It leaves out the options that make no edge come or go, and Ignore.
func requestDigest(in Input) string {
	paths := convert(in.Paths, func(given string) string { return path.Clean(filepath.ToSlash(given)) })
	slices.Sort(paths)
	in.Ignore, in.Nodes, in.Names, in.NodeCount, in.Reverse = nil, "", "", 0, false
	return kernel.Digest(struct {
		Paths []string
		Input Input
	}{paths, in})
}
