package pipelines

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/flow"
	"github.com/switchboard-dynamics/switchboard/internal/resulttable"
	"github.com/switchboard-dynamics/switchboard/internal/tabular"
)

func init() {
	flow.RegisterPartitionKernel[resulttable.Write]()
	flow.RegisterBundleKernel[resulttable.ReadNames]()
	flow.RegisterBundleKernel[resulttable.RouteComponents]()
}

const namesGroup = "names"

// labelled reports whether tables get a label column. Printed lines have none.
func (r *run) labelled() bool { return r.output.Dir != "" && r.plan.Labelled() != nil }

func (r *run) writer(table string) resulttable.Write {
	return resulttable.Write{Table: table, Layout: resulttable.Layout{
		Format: tabular.Format(r.record.Options.OutputFormat), IDs: r.plan.IDs, Labelled: r.labelled(),
	}}
}

// readLabels gets the labels for this job's tables, and saves them for later jobs'.
func (j *jobBuilder) readLabels(s beam.Scope) {
	if j.run.labelled() {
		s = s.Scope("Read labels")
		names := flow.PerBundle(s, resulttable.ReadNames{}, j.read(s, j.run.plan.Labelled()))
		names.Save(s, namesGroup)
		j.names = &names
	}
}

// write makes parts of a table from blocks, if anybody will see them.
func (j *jobBuilder) write(s beam.Scope, table string, rows flow.Blocks) {
	if !j.run.wants(table) {
		return
	}
	s = s.Scope("Write " + table)
	if j.names != nil {
		rows = flow.Flatten(s, rows, *j.names)
	} else if j.run.labelled() {
		rows = flow.Flatten(s, rows, j.Load(s, j.run.total.Group(namesGroup)))
	}
	flow.PerPartition(s, j.run.writer(table), rows)
}

// writeComponents writes the drivers of balanced components.
func (j *jobBuilder) writeComponents(s beam.Scope, found flow.Blocks) {
	if found = found.Keep(s, block.Components); j.run.labelled() {
		found = flow.PerBundle(s.Scope("Find labels"), resulttable.RouteComponents{}, found)
	}
	j.write(s, resulttable.Drivers, found)
}
