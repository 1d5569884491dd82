package degrees

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
)

// Degree is the two degrees of a node.
type Degree struct{ In, Out int64 }

// Unpack gives the nodes to the caller's own transforms.
//
// It returns a PCollection<KV<T, Degree>>, where T is the type of the graph's
// ids: int64, uint64 or string.
func Unpack(s beam.Scope, nodes Nodes) beam.PCollection {
	classed, _ := stream.Split(nodes)
	return stream.Unpack(s.Scope("Unpack nodes"), classed,
		&unpackFn[int64, uint64]{}, &unpackFn[uint64, uint64]{}, &unpackFn[string, string]{})
}

func init() {
	registerUnpack[int64, uint64]()
	registerUnpack[uint64, uint64]()
	registerUnpack[string, string]()
}

func registerUnpack[T ids.ID, K ids.Key]() {
	stream.RegisterBlockFn(&unpackFn[T, K]{})
	register.Emitter2[T, Degree]()
}

type unpackFn[T ids.ID, K ids.Key] struct{}

func (*unpackFn[T, K]) ProcessElement(_ int, packed []byte, emit func(T, Degree)) {
	for node := range block.Records[K, degree.Node[K]]([][]byte{packed}, block.KindOf(packed)) {
		emit(ids.ToID[T](node.ID), Degree{int64(node.In), int64(node.Out)})
	}
}
