package edges

import (
	"cmp"
	"context"
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/typex"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/reflectx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// PairsParams configure [FromPairs].
type PairsParams struct {
	Budget
	// Edges is a rough upper bound on the number of edges, from which the number
	// of partitions is chosen. The default is a million.
	Edges int64
	// SkipInvalid leaves out pairs with an empty id, which otherwise fail the job.
	SkipInvalid bool
}

// FromPairs packs edges that the caller's own transforms have made.
//
// pairs is a bounded PCollection<KV<T, T>> of sources and targets in the global
// window, where T is int64, uint64 or string. As in a file of text, an empty
// string is a missing id, not a node.
func FromPairs(s beam.Scope, pairs beam.PCollection, params PairsParams) (Set, error) {
	s = s.Scope("Pack edges")
	if !pairs.IsValid() {
		return Set{}, fmt.Errorf("edges: FromPairs was given an invalid PCollection")
	}
	var element reflect.Type
	if ends := pairs.Type().Components(); typex.IsKV(pairs.Type()) && ends[0].Type() == ends[1].Type() {
		element = ends[0].Type()
	}
	switch element {
	case reflect.TypeFor[int64]():
		return pack[int64, uint64](s, pairs, ids.Int64, params)
	case reflect.TypeFor[uint64]():
		return pack[uint64, uint64](s, pairs, ids.Uint64, params)
	case reflect.TypeFor[string]():
		return pack[string, string](s, pairs, ids.Text, params)
	}
	return Set{}, fmt.Errorf("edges: FromPairs needs KV<T, T> with T int64, uint64 or string, not %v", pairs.Type())
}

func pack[T ids.ID, K ids.Key](s beam.Scope, pairs beam.PCollection, t ids.Type, params PairsParams) (Set, error) {
	edges := cmp.Or(params.Edges, 1_000_000)
	job, err := params.newJob(context.Background(), tablefile.Type(t), edges, 2*edges)
	if err != nil {
		return Set{}, err
	}
	packed := beam.ParDo(s, &packFn[T, K]{Buffer: job.Memory / 16, SkipInvalid: params.SkipInvalid}, pairs)
	return stream.Pass(s, stream.Wrap[edgefeed.Graph](job, packed)), nil
}

func init() {
	registerPack[int64, uint64]()
	registerPack[uint64, uint64]()
	registerPack[string, string]()
}

// registerPack spares each pair a call by reflection. So would register.DoFn3x1, but that adds megabytes to the binary.
func registerPack[T ids.ID, K ids.Key]() {
	prototype := &packFn[T, K]{}
	beam.RegisterDoFn(prototype)
	register.Function1x0(prototype.StartBundle)
	register.Function3x1(prototype.ProcessElement)
	reflectx.RegisterStructWrapper(reflect.TypeOf(prototype).Elem(), func(instance any) map[string]reflectx.Func {
		fn := instance.(*packFn[T, K])
		return map[string]reflectx.Func{
			"StartBundle":    reflectx.MakeFunc(fn.StartBundle),
			"ProcessElement": reflectx.MakeFunc(fn.ProcessElement),
			"FinishBundle":   reflectx.MakeFunc(fn.FinishBundle),
		}
	})
}

type packFn[T ids.ID, K ids.Key] struct {
	Buffer      int64
	SkipInvalid bool
	router      *block.Router[K]
	emit        func(int, []byte)
}

func (fn *packFn[T, K]) StartBundle(func(int, []byte)) {
	route := block.Route{Partitions: 1, Buffer: fn.Buffer, Emit: func(partition int, packed []byte) {
		fn.emit(partition, packed)
	}}
	fn.router = block.NewRouter[K](edgefeed.EdgesKind, route)
}

func (fn *packFn[T, K]) ProcessElement(source, target T, emit func(int, []byte)) error {
	edge := edgefeed.Edge[K]{Source: ids.FromID[K](source), Target: ids.FromID[K](target)}
	if ids.IsText[K]() {
		from, to := ids.As[string](edge.Source), ids.As[string](edge.Target)
		switch {
		case (from == "" || to == "") && fn.SkipInvalid:
			return nil
		case from == "" || to == "":
			return fmt.Errorf("edges: the pair %s, %s lacks an id; PairsParams.SkipInvalid leaves such pairs out",
				fault.Quote(from), fault.Quote(to))
		}
	}
	fn.emit = emit
	edge.Encode(fn.router.In(0))
	return nil
}

func (fn *packFn[T, K]) FinishBundle(emit func(int, []byte)) {
	fn.emit = emit
	fn.router.Flush()
}
