package block

import (
	"context"
	"iter"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Record is a struct R that writes and reads its own fields.
type Record[K ids.Key, R any] interface {
	Encode(*Encoder[K])
	Decode(*Decoder[K]) R
}

// Records yields the records of those blocks that have the given kind.
func Records[K ids.Key, R Record[K, R]](blocks [][]byte, kind Kind) iter.Seq[R] {
	return func(yield func(R) bool) {
		var zero R
		for d := range Each[K](blocks, kind) {
			if !yield(zero.Decode(d)) {
				return
			}
		}
	}
}

// Each is Records for a caller who reads the fields: it yields the decoder once for each record.
func Each[K ids.Key](blocks [][]byte, kind Kind) iter.Seq[*Decoder[K]] {
	return func(yield func(*Decoder[K]) bool) {
		for _, block := range blocks {
			if KindOf(block) != kind {
				continue
			}
			d := NewDecoder[K](block)
			for range Len(block) {
				if !yield(d) {
					return
				}
			}
		}
	}
}

// Route says where a kernel's blocks go.
type Route struct {
	Partitions int
	Buffer     int64 // bytes that one router may hold over all partitions
	Emit       Emit
}

// Router collects records of one kind into a block for each partition. It is
// for one goroutine.
type Router[K ids.Key] struct {
	kind     Kind
	emit     Emit
	full     int
	encoders []*Encoder[K]
}

// NewRouter returns an empty router.
func NewRouter[K ids.Key](kind Kind, route Route) *Router[K] {
	const smallest, largest = 1 << 10, 1 << 20
	return &Router[K]{
		kind:     kind,
		emit:     route.Emit,
		full:     int(min(max(route.Buffer/int64(route.Partitions), smallest), largest)),
		encoders: make([]*Encoder[K], route.Partitions),
	}
}

// In starts a record in a partition; the caller then writes its fields.
func (r *Router[K]) In(partition int) *Encoder[K] {
	e := r.encoders[partition]
	if e == nil {
		e = new(Encoder[K])
		r.encoders[partition] = e
	} else if e.size() >= r.full {
		r.emit(partition, e.seal(r.kind))
	}
	e.records++
	return e
}

// To starts a record in the partition that owns key.
func (r *Router[K]) To(key K) *Encoder[K] { return r.ToHash(ids.Hash(key)) }

// ToHash starts a record in the partition that owns hash.
func (r *Router[K]) ToHash(hash uint64) *Encoder[K] {
	return r.In(ids.Partition(hash, len(r.encoders)))
}

// Flush emits every block in progress and frees the buffers.
func (r *Router[K]) Flush() {
	for partition, e := range r.encoders {
		if e != nil {
			r.emit(partition, e.seal(r.kind))
		}
	}
	clear(r.encoders)
}

// Routers is a router for each thread.
type Routers[K ids.Key] []*Router[K]

// NewRouters returns empty routers.
func NewRouters[K ids.Key](threads int, kind Kind, route Route) Routers[K] {
	routers := make(Routers[K], threads)
	for thread := range routers {
		routers[thread] = NewRouter[K](kind, route)
	}
	return routers
}

// Done is Flush in the shape of a kernel's last call.
func (all Routers[K]) Done(context.Context) error {
	all.Flush()
	return nil
}

// Flush flushes every router.
func (all Routers[K]) Flush() {
	for _, router := range all {
		router.Flush()
	}
}
