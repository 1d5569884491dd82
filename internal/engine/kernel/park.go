package kernel

import (
	"cmp"
	"context"
	"io"
	"slices"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Lot stands between a step and a runner that cannot hold all its blocks. It
// parks them in work files and gives the runner tickets, which Redeem turns back.
//
// The local runners keep shuffles in memory. Beam's Flink runner keeps all that a
// bundle emits on the heap until the bundle ends, and deadlocks past 100 messages.
type Lot struct {
	step *Step
	emit block.Emit

	mutex          sync.Mutex
	passed, parked int64
	waiting        []parkedBlock
}

type parkedBlock struct {
	partition int
	packed    []byte
}

// NewLot returns a lot that sends blocks and tickets to emit.
func NewLot(step *Step, emit block.Emit) *Lot { return &Lot{step: step, emit: emit} }

// FlinkBundleLimit is far below the 400 MB of those messages, as Flink fuses steps and counts a block once for each consumer.
const FlinkBundleLimit = 8 << 20

// Add passes a block on or parks it. It may be called from several goroutines.
func (l *Lot) Add(ctx context.Context, partition int, packed []byte) error {
	l.mutex.Lock()
	if limit := l.step.BundleLimit; (limit == 0 || l.passed+int64(len(packed)) <= limit) && !l.step.Watch.Crowded() {
		l.passed += int64(len(packed))
		l.mutex.Unlock()
		l.emit(partition, packed)
		return nil
	}
	l.waiting, l.parked = append(l.waiting, parkedBlock{partition, packed}), l.parked+int64(len(packed))
	full := l.parked >= l.fileSize()
	l.mutex.Unlock()
	if full {
		return l.Flush(ctx)
	}
	return nil
}

// fileSize is large enough that the runner, which holds the tickets, gets few of them.
func (l *Lot) fileSize() int64 {
	const smallest, largest, perTicket = 8 << 20, 128 << 20, 8 << 10
	return min(max(smallest, l.step.Memory/16, min(l.step.Memory/2, perTicket*int64(l.step.Partitions))), largest)
}

// Flush writes the waiting blocks, with a ticket for each partition and kind.
func (l *Lot) Flush(ctx context.Context) error {
	l.mutex.Lock()
	waiting, size := l.waiting, l.parked
	l.waiting, l.parked = nil, 0
	l.mutex.Unlock()
	if len(waiting) == 0 {
		return nil
	}
	if l.step.Watch != nil {
		l.step.Watch.parked.Store(true)
	}
	compare := func(a, b parkedBlock) int {
		return cmp.Or(cmp.Compare(a.partition, b.partition), cmp.Compare(block.KindOf(a.packed), block.KindOf(b.packed)))
	}
	slices.SortFunc(waiting, compare)
	var lasts []parkedBlock
	offsets := []int64{0}
	path := storage.Join(l.step.Parking, storage.Token()+resultdir.WorkSuffix)
	file, err := createFile(storage.Scratch(ctx), path, func(w io.Writer) error {
		var run block.File
		lasts, offsets = lasts[:0], offsets[:1] // a write may be retried
		for i, next := range waiting {
			run = run.Append(next.partition, next.packed)
			if i+1 < len(waiting) && compare(next, waiting[i+1]) == 0 {
				continue
			}
			sealed := run.Seal()
			if _, err := w.Write(sealed); err != nil {
				return err
			}
			offsets = append(offsets, offsets[len(lasts)]+int64(len(sealed)))
			lasts = append(lasts, next)
			run = sealed[:0]
		}
		return nil
	})
	if err != nil {
		return err
	}
	l.step.Count(ParkedBytes, size)
	for i, last := range lasts {
		ticket := block.Ticket{
			Path: file.Path, ETag: file.ETag, Size: file.Size, Version: file.Version, Changed: file.Changed, Inode: file.Inode,
			Offset: offsets[i], Length: offsets[i+1] - offsets[i],
		}
		l.emit(last.partition, ticket.For(block.KindOf(last.packed)))
	}
	return nil
}

// Redeem replaces the tickets among blocks by what they stand for.
func Redeem(ctx context.Context, blocks [][]byte) ([][]byte, error) {
	if !slices.ContainsFunc(blocks, block.IsTicket) {
		return blocks, nil
	}
	const readers = 8 // they wait on storage
	runs := make([][][]byte, len(blocks))
	err := parallel.Each(ctx, len(blocks), readers, func(ctx context.Context, _, i int) (err error) {
		runs[i] = blocks[i : i+1]
		if block.IsTicket(blocks[i]) {
			t := block.ReadTicket(blocks[i])
			runs[i] = nil
			file := storage.File{Path: t.Path, Size: t.Size, Version: t.Version, ETag: t.ETag, Changed: t.Changed, Inode: t.Inode}
			err = readBlocks(ctx, file, t.Offset, t.Length, func(_ int, packed []byte) { runs[i] = append(runs[i], packed) })
		}
		return err
	})
	return slices.Concat(runs...), err
}
