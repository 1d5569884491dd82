// Package edges starts a switchboard pipeline: it reads a directed graph from
// files, or takes one from a PCollection of the caller's.
//
// The transforms of packages degrees, components and the others follow. Between
// them graphs travel as packed blocks, behind opaque handles such as [Set].
package edges

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/source/window"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/scratch"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Set is the edges of a graph. It carries its id type and [Budget] to every later transform.
type Set stream.Of[edgefeed.Graph]

// Budget says what the transforms may use. It never changes a result.
type Budget struct {
	// Memory bounds the tables of one bundle, in bytes. The default is 2 GiB; the least is 1 MiB.
	Memory int64
	// Threads is how many goroutines one bundle uses. The default, 1, suits
	// runners that run a bundle on each core; the direct runner does not.
	Threads int
	// Workers is how many bundles the runner runs at once. The default is 1.
	Workers int
	// WorkDir is a folder that every worker can reach, local, gs:// or s3://. With it, a step gives the runner at
	// most 8 MiB a bundle, and parks the rest there until [RemoveWorkFiles]. Flink needs it for large graphs:
	// it hangs when a bundle emits about 400 MB, so without it a bundle fails there at 300 MB.
	WorkDir string
}

func (b Budget) newJob(ctx context.Context, t tablefile.Type, edges, nodes int64) (*stream.Job, error) {
	config, err := kernel.NewConfig(t.IDs(), cmp.Or(b.Memory, kernel.ClusterMemory), cmp.Or(b.Threads, 1))
	if err != nil {
		return nil, fmt.Errorf("edges: %w", err)
	}
	config.Partitions = config.PartitionsForRecords(nodes, b.Workers)
	job := &stream.Job{Config: config, Edges: edges, Nodes: nodes, Sink: sink.Sink{Layout: sink.Layout{IDs: t}}}
	if b.WorkDir == "" {
		return job, nil
	}
	if err := parkIn(ctx, b.WorkDir, job); err != nil {
		return nil, fmt.Errorf("edges: WorkDir: %w", err)
	}
	return job, nil
}

func parkIn(ctx context.Context, workDir string, job *stream.Job) error {
	dir, err := storage.Absolute(workDir)
	if err != nil {
		return err
	}
	if job.Access, err = storage.WorkersAccess(ctx, dir); err != nil {
		return err
	}
	scratch.Sweep(dir)
	const sharedWithWorkers = true
	job.Scratch = scratch.In(dir, sharedWithWorkers)
	job.BundleLimit, job.Parking = kernel.FlinkBundleLimit, job.Scratch.Path
	return job.Scratch.Make()
}

// RemoveWorkFiles deletes what the transforms of a graph have put in [Budget.WorkDir]. Call it when the pipeline has ended.
func RemoveWorkFiles(ctx context.Context, all Set) error {
	job := stream.JobOf(all)
	if job == nil || job.Scratch == nil {
		return nil
	}
	defer job.Scratch.Remove()
	return resultdir.ClearWork(job.Access.In(ctx), job.Parking)
}

// ReadParams configure [Read].
type ReadParams struct {
	Budget
	// Paths are files, directories, globs, or Delta or Iceberg tables, local, gs:// or s3://.
	Paths []string
	// Source and Target are column names, 1-based positions or Hive partition keys. Usual names need not be given.
	Source, Target string
	// Where is a condition in a subset of DuckDB's SQL, on columns and partition keys. Only
	// rows for which it is true are edges. Its clock is read once, by Read, in UTC.
	Where string
	// RequireDays makes Read fail if a day of the filter's window has no partition.
	RequireDays bool
	// TableVersion, if set, is a version of the one Delta table among Paths, or the id of a snapshot of the one Iceberg table.
	TableVersion *int64
	// IDType is "int64", "uint64" or "text". By default it comes from Parquet
	// schemas and the first rows of text files, and a later id that does not
	// fit it fails the job.
	IDType string
	// Reverse turns every edge round.
	Reverse bool
	// DropLoops leaves out self-loops but keeps their nodes.
	DropLoops bool
	// SkipInvalid leaves out rows that lack an id.
	SkipInvalid bool
	// RequesterPays accepts the charges of buckets in S3, and BillingProject is charged by Cloud Storage.
	RequesterPays  bool
	BillingProject string
	// These say what a row means, and settle refusals. They are as in pipelines.Input.
	Format, Missing, Encoding, DropZeros, Count, Direction string
	Header, Bipartite, FoldHex                             *bool
	Ignore                                                 []string
	// Warn is told what is amiss without putting the graph in doubt, and
	// its error ends Read. By default such warnings go to Beam's log.
	Warn func(warning string) error
}

// Read lists and checks the files now, and returns edges that workers will read.
// A worker holds one page of each column for each thread.
func Read(ctx context.Context, s beam.Scope, params ReadParams) (Set, error) {
	if len(params.Paths) == 0 {
		return Set{}, errors.New("edges: no input was given")
	}
	ctx = storage.Access{RequesterPays: params.RequesterPays, BillingProject: params.BillingProject}.In(ctx)
	idType, err := ids.ParseType(params.IDType)
	if err != nil {
		return Set{}, err
	}
	where, err := filter.Parse(params.Where, time.Now())
	if err != nil {
		return Set{}, err
	}
	options := input.Options{
		IDs: idType, Where: where, TableVersion: params.TableVersion,
		Reverse: params.Reverse, DropLoops: params.DropLoops, SkipInvalid: params.SkipInvalid,
		Missing: edgebatch.ParseMissing(params.Missing), FoldHex: params.FoldHex,
	}
	options.Columns = columns.Wanted{
		Source: params.Source, Target: params.Target, Weight: params.DropZeros,
		Count: params.Count, Direction: params.Direction, Bipartite: params.Bipartite,
	}
	options.Encoding, options.Header = params.Encoding, format.HeaderOf(params.Header)
	if options.Format, err = input.ParseFormat(params.Format); err != nil {
		return Set{}, err
	}
	toList := listing.Options{Ignore: params.Ignore, Raw: params.Format != "", Table: options.ForTables()}
	files, err := listing.List(ctx, params.Paths, toList)
	if err != nil {
		return Set{}, err
	}
	if err := options.Prune(&files); err != nil {
		return Set{}, err
	}
	if params.RequireDays {
		if err := window.Require(where, files); err != nil {
			return Set{}, err
		}
	}
	plan, err := input.NewPlan(ctx, input.Files{Edges: files}, options)
	if err != nil {
		return Set{}, err
	}
	if where != nil && !slices.ContainsFunc(plan.Edges, func(file input.Surveyed) bool { return !file.MatchesNothing() }) {
		files.Warnings = append(files.Warnings, "no row matches the filter "+fault.Quote(where.String()))
	}
	for _, warning := range files.Warnings {
		if params.Warn == nil {
			log.Warn(ctx, warning)
		} else if err := params.Warn(warning); err != nil {
			return Set{}, err
		}
	}
	job, err := params.newJob(ctx, plan.IDs, plan.Rows(), plan.MostNodes())
	if err != nil {
		return Set{}, err
	}
	access, err := storage.WorkersAccess(ctx, "")
	if err != nil {
		return Set{}, err
	}
	job.Access = job.Access.Add(access)
	job.Sink.Request = kernel.Digest([][]string{params.Paths, {params.Where, params.Source, params.Target, params.DropZeros, params.Count}})
	job.Workers = max(params.Workers, 1)
	return stream.Read(s.Scope("Read edges"), job, plan), nil
}

func init() {
	stream.RegisterBundleKernel[edgefeed.Deal]()
	stream.RegisterPartitionKernel[edgefeed.Distinct]()
}

// Distinct merges parallel edges. It is the one transform whose shuffle grows
// with edges, not nodes.
func Distinct(s beam.Scope, edges Set) Set {
	s = s.Scope("Merge parallel edges")
	job := stream.JobOf(edges)
	const edgesEach, mostForSpeed = 1 << 20, 1024
	partitions := max(job.Partitions, job.PartitionsForRecords(job.Edges, 1), min(int(job.Edges/edgesEach), mostForSpeed))
	dealt, declared := stream.Split(stream.PerBundle(s, edgefeed.Deal{Partitions: partitions}, edges))
	return stream.Second[edgefeed.Unread](s, stream.Merge(s, stream.PerPartition(s, edgefeed.Distinct{}, dealt), declared))
}
