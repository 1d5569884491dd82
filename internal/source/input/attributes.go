package input

import (
	"cmp"
	"context"
	"slices"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
)

// AttributeTask is a whole plan, to be read with its attributes.
type AttributeTask struct {
	Task
	// Files has an entry for each split.
	Files []AttributeFile
}

// AttributeFile is what the survey of a split's file says about its attributes.
type AttributeFile struct {
	format.Columns
	// Keys are the partition's values that all edges have.
	Keys   []filter.Key
	Binary bool
}

// AttributeTasks returns one task, or none for a plan without splits.
func (p *Plan) AttributeTasks() (tasks []AttributeTask) {
	// One file may list both edges and nodes, and readers without fields may share an address.
	type reading struct {
		path   string
		reader format.Reader
	}
	files := map[reading]AttributeFile{}
	for i, survey := range slices.Concat(p.Edges, p.Nodes) {
		file := AttributeFile{Columns: format.Columns{Names: survey.Names}, Binary: survey.Binary}
		if m := survey.member; m != nil {
			file.Member = &lake.Member{Rows: m.Rows, Schema: m.Schema, Keys: m.Keys}
		}
		for _, split := range survey.Splits {
			if i < len(p.Edges) && survey.member == nil { // a table has its keys among its columns
				file.Keys = slices.DeleteFunc(slices.Clone(survey.Partition), func(key filter.Key) bool {
					return key.Name == split.KeyEnds[0].Name || key.Name == split.KeyEnds[1].Name
				})
			}
			files[reading{survey.File.Path, split.Reader}] = file
		}
	}
	for _, task := range p.Tasks(1) {
		described := AttributeTask{Task: task}
		for _, split := range task.Splits {
			described.Files = append(described.Files, files[reading{split.Source.File.Path, split.Reader}])
		}
		tasks = append(tasks, described)
	}
	return tasks
}

// AttributeConsumer receives rows that are not empty, on one thread. Its arguments are valid until it returns.
type AttributeConsumer[K ids.Key] struct {
	Nodes func(nodes []K, row *attribute.Row) error
	Edges func(sources, targets []K, row *attribute.Row) error
	// Lost may be told the same thing many times.
	Lost func(file, what string)
}

// ReadAttributes delivers the attributes of the nodes and edges that Read delivers.
func ReadAttributes[K ids.Key](ctx context.Context, task AttributeTask, consumer AttributeConsumer[K]) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var reader threadReader[K]
	for i, file := range task.Files {
		split := task.split(i)
		said := &format.Attributes{Columns: file.Columns, Lost: func(what string) { consumer.Lost(split.Source.File.Path, what) }}
		deliver := func(batch edgebatch.Batch[K]) error {
			if err := cmp.Or(context.Cause(ctx), file.checkEncoding(split, said)); err != nil {
				return err
			}
			if batch = reader.folded(task.Task, batch); len(batch.Nodes) > 0 && len(said.Node.Fields) > 0 {
				if err := consumer.Nodes(batch.Nodes, &said.Node); err != nil {
					return err
				}
			}
			if batch = reader.withoutLoops(task.Task, batch); len(batch.Sources) == 0 || len(said.Edge.Fields)+len(file.Keys) == 0 {
				return nil
			}
			for _, key := range file.Keys {
				addKey(&said.Edge, key)
			}
			return consumer.Edges(batch.Sources, batch.Targets, &said.Edge)
		}
		err := format.ReadAttributes(ctx, split, task.Rules, said, edgebatch.Visitor[K]{
			Advance: func(edgebatch.Progress) {},
			Visit: func(batch edgebatch.Batch[K]) {
				if err := deliver(batch); err != nil {
					fail(err)
				}
			},
		})
		if err = cmp.Or(context.Cause(ctx), err); err != nil {
			return err
		}
	}
	return nil
}

// addKey lets a column of the same name stand, as a filter does.
func addKey(row *attribute.Row, key filter.Key) {
	switch {
	case row.Has(key.Name):
	case key.Type.Spelt:
		row.Add(key.Name, attribute.Spelt, key.Value.Text)
	default:
		row.AddScalar(key.Name, key.Value)
	}
}

// checkEncoding refuses a text of which only an attribute shows that it is not UTF-8.
func (f AttributeFile) checkEncoding(split format.Split, said *format.Attributes) error {
	if f.Binary {
		return nil
	}
	for _, fields := range [...][]attribute.Field{said.Node.Fields, said.Edge.Fields} {
		for _, field := range fields {
			if !utf8.ValidString(field.Text) {
				bad := split.Source.RefuseEncoding("the value " + fault.Quote(field.Text) + " of attribute " + fault.Quote(field.Name))
				bad.Cause += ", or pass --attributes=false"
				if said.At > 0 {
					return bad.At(cmp.Or(split.Unit, "line"), said.At)
				}
				return bad
			}
		}
	}
	return nil
}
