package pipelines

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/engine/reading"
	"github.com/switchboard-dynamics/switchboard/internal/source/hive"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/source/pinning"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// InspectParams configure [Inspect].
type InspectParams struct {
	Input   Input
	Billing Billing
	// Labels asks for those of the first edges, for which the files that have labels are read whole.
	Labels bool
}

// Inspection says how an input would be read.
type Inspection struct {
	Tables     []schema.InputTable `json:"tables,omitempty"`
	Files      []InspectedFile     `json:"files"`
	PassedOver []PassedFile        `json:"passed_over"`
	// PartitionKeys are those of all files of edges, pruned or not.
	PartitionKeys []PartitionKey `json:"partition_keys,omitempty"`
	// Filter is nil without [Input.Where].
	Filter *InspectedFilter `json:"filter,omitempty"`
	// IDType is as in [schema.Provenance]. An id further down may yet widen it.
	IDType string `json:"id_type"`
	// FirstEdges are sources and targets, as text whatever their type.
	FirstEdges [][2]string `json:"first_edges"`
	// FirstEdgeBytes repeats them if an id is not UTF-8, which a JSON string cannot hold.
	FirstEdgeBytes [][2][]byte `json:"first_edges_base64,omitempty"`
	// FirstLabels match them, if they were asked for and the input has labels; "" is none.
	FirstLabels [][2]string `json:"first_labels,omitempty"`
	Notices     []string    `json:"notices"`
	// Warnings are those that heads and footers show. A run may find more.
	Warnings []string `json:"warnings"`
}

// InspectedFile is a file that would be read.
type InspectedFile struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
	// Holds is "edges", "nodes" or "names".
	Holds  string `json:"holds"`
	Format string `json:"format"`
	// Details are such facts as "delimiter: tab".
	Details []string `json:"details"`
	// Columns is nil unless the file is a table.
	Columns *InspectedColumns `json:"columns,omitempty"`
	// Where is what the file's partition and statistics leave of the filter: "" if every row passes, and "FALSE" if none does.
	Where string `json:"where,omitempty"`
}

// PartitionKey is a name in folders such as day=2024-03-09, or a partition column of a table.
type PartitionKey struct {
	Name string `json:"name"`
	// Type is "integer", "date", "timestamp", "timestamp with time zone", "text", or "null" if it has no other value.
	// A table's column may also be "boolean", "decimal", "float", "double" or "uuid".
	Type string `json:"type"`
	// Values counts the distinct ones other than NULL, which lie from Least to Greatest.
	Values   int    `json:"values"`
	Least    string `json:"least"`
	Greatest string `json:"greatest"`
}

// InspectedFilter is what a filter does before any row is read.
type InspectedFilter struct {
	// Where is the filter as a summary would record it.
	Where string `json:"where"`
	// PrunedFiles are not read, since their partition cannot match. They are not among the inspection's Files.
	PrunedFiles int `json:"pruned_files"`
	// RuledOutRows lie in Parquet row groups whose statistics cannot match.
	RuledOutRows int64 `json:"ruled_out_rows"`
}

// InspectedColumns are the columns that hold ids. A list of nodes has its one column as both.
type InspectedColumns struct {
	// Source and Target are names, or positions where there is no header.
	Source string `json:"source"`
	Target string `json:"target"`
	// Why gives the evidence for them.
	Why string `json:"why"`
}

// PassedFile is a file that a directory or a glob holds, and that would not be read.
type PassedFile struct {
	// Path is only a name for what is hidden or ignored.
	Path string `json:"path"`
	Why  string `json:"why"`
}

// Inspect plans an input as an analysis would, and runs no job. It reads only the
// heads and footers of files, and fails where that shows that an analysis would.
func Inspect(ctx context.Context, params InspectParams) (_ *Inspection, err error) {
	ctx = params.Billing.in(ctx)
	in := params.Input
	if in.Stdin != nil && !params.Labels && slices.Contains(pathsOf(in), "-") {
		in.Stdin = pinning.HeadOf(in.Stdin)
	}
	r, err := open(ctx, request{command: "inspect", input: in})
	if err != nil {
		return nil, err
	}
	defer r.close(ctx, &err)
	// Splitting a BVGraph would read all of its offsets.
	listed := &r.input.Files.Edges
	listed.Sidecars = slices.DeleteFunc(listed.Sidecars, func(file storage.File) bool { return strings.HasSuffix(file.Path, ".offsets") })
	g, err := reading.Open(ctx, r.input)
	if err != nil {
		return nil, err
	}
	found, err := inspect(ctx, r, g)
	if err == nil && params.Labels {
		err = found.label(ctx, g.Plan)
	}
	if err != nil {
		return nil, err
	}
	return found, nil
}

func (found *Inspection) firstEnds() (ends []string) {
	for _, edge := range found.FirstEdges {
		ends = append(ends, edge[:]...)
	}
	return ends
}

func (found *Inspection) label(ctx context.Context, plan *input.Plan) error {
	if !plan.HasLabels() {
		found.Notices = append(found.Notices, noLabels)
		return nil
	}
	labels, err := plan.LabelsOf(ctx, found.firstEnds()...)
	found.FirstLabels = convert(found.FirstEdges, func(edge [2]string) [2]string { return [2]string{labels[edge[0]], labels[edge[1]]} })
	return err
}

func inspect(ctx context.Context, r *run, g *reading.Graph) (*Inspection, error) {
	const firstEdges = 5
	preview, err := g.Plan.Preview(ctx, firstEdges)
	if err != nil {
		return nil, err
	}
	found := &Inspection{
		Tables:        r.record.Tables,
		Files:         []InspectedFile{},
		PassedOver:    convert(g.Files.Edges.PassedOver, func(file listing.Passed) PassedFile { return PassedFile(file) }),
		PartitionKeys: convert(hive.Summarise(g.Files.Edges.Partitions), describeKey),
		IDType:        string(g.Plan.IDs),
		FirstEdges:    append([][2]string{}, preview...),
		Notices:       convert(g.Plan.Notices, r.jobs.Inputs.NameStreams),
		Warnings:      g.Warnings,
	}
	for ends := range slices.Chunk(bytesUnlessText(found.firstEnds()), 2) {
		found.FirstEdgeBytes = append(found.FirstEdgeBytes, [2][]byte(ends))
	}
	if where := g.Options.Where; where != nil {
		found.Filter = &InspectedFilter{
			Where: cmp.Or(where.String(), "TRUE"), PrunedFiles: g.PrunedFiles(), RuledOutRows: g.Plan.RuledOutRows(),
		}
	}
	found.addFiles(r, "edges", g.Plan.Edges)
	found.addFiles(r, "nodes", g.Plan.Nodes)
	if g.Plan.Names != nil {
		found.addFiles(r, "names", g.Plan.Names.Nodes)
	}
	return found, nil
}

func describeKey(key hive.Extent) PartitionKey {
	return PartitionKey{
		Name: key.Name, Type: key.Type.String(), Values: key.Values, Least: key.Least.String(), Greatest: key.Greatest.String(),
	}
}

func (found *Inspection) addFiles(r *run, holds string, surveys []input.Surveyed) {
	for _, survey := range surveys {
		file := InspectedFile{
			Path: r.jobs.Inputs.NameStreams(survey.File.Path), Size: survey.File.Size, Holds: holds,
			Format: survey.Format, Details: append([]string{}, survey.Details...), Where: survey.Filter,
		}
		if packing := survey.Source.Compression; packing != "" && packing != survey.Format {
			file.Details = append(file.Details, "compression: "+packing)
		}
		if encoding := survey.Source.Encoding; encoding != "" {
			file.Details = append(file.Details, "encoding: "+encoding)
		}
		if choice := survey.Columns; choice != nil {
			file.Columns = &InspectedColumns{Source: choice.Names[0], Target: choice.Names[1], Why: choice.Why}
		}
		found.Files = append(found.Files, file)
	}
}
