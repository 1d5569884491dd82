package resulttable

import (
	"bufio"
	"container/heap"
	"context"
	"errors"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/parquetfile"
	"github.com/switchboard-dynamics/switchboard/internal/tabular"
	"github.com/switchboard-dynamics/switchboard/internal/work"
)

// Print merges the Parquet parts of a table and writes a node a line, in order
// of id. For Changes, the change and a tab come first. It holds a page of each part.
func Print(ctx context.Context, w io.Writer, t ids.Type, parts []work.File) error {
	return work.ByKey(work.Config{IDs: t}, printMerged[uint64], printMerged[string])(ctx, w, t, parts)
}

// openPart is a part with its next row.
type openPart[K ids.Key] struct {
	node    K
	change  string
	nodes   *parquetfile.Stream[K]
	changes *parquetfile.Stream[string]
}

func (p *openPart[K]) open(ctx context.Context, file work.File, t ids.Type) error {
	footer, err := parquetfile.ReadFooter(ctx, file.File)
	if err == nil {
		p.nodes, err = parquetfile.OpenStream[K](footer, 0, t)
	}
	if err == nil && file.Group == Changes {
		p.changes, err = parquetfile.OpenStream[string](footer, 1, ids.Text)
	}
	return err
}

func (p *openPart[K]) advance(ctx context.Context) (err error) {
	if p.node, err = p.nodes.Next(ctx); err == nil && p.changes != nil {
		p.change, err = p.changes.Next(ctx)
	}
	return err
}

func (p *openPart[K]) close() {
	if p.nodes != nil {
		p.nodes.Close()
	}
	if p.changes != nil {
		p.changes.Close()
	}
}

type partHeap[K ids.Key] []*openPart[K]

func (h *partHeap[K]) Len() int           { return len(*h) }
func (h *partHeap[K]) Less(i, j int) bool { return (*h)[i].node < (*h)[j].node }
func (h *partHeap[K]) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *partHeap[K]) Push(part any)      { *h = append(*h, part.(*openPart[K])) }
func (h *partHeap[K]) Pop() any {
	*h = (*h)[:len(*h)-1]
	return nil
}

func printMerged[K ids.Key](ctx context.Context, w io.Writer, t ids.Type, files []work.File) error {
	var parts partHeap[K]
	for _, file := range files {
		part := new(openPart[K])
		defer part.close()
		err := part.open(ctx, file, t)
		if err == nil {
			err = part.advance(ctx)
		}
		if err == nil {
			heap.Push(&parts, part)
		} else if !errors.Is(err, io.EOF) {
			return err
		}
	}
	out := bufio.NewWriterSize(w, 64<<10)
	for len(parts) > 0 && ctx.Err() == nil {
		part, line := parts[0], out.AvailableBuffer()
		if part.changes != nil {
			line = append(append(line, part.change...), '\t')
		}
		if _, err := out.Write(append(AppendID(line, t, part.node), '\n')); err != nil {
			return err
		}
		if err := part.advance(ctx); errors.Is(err, io.EOF) {
			heap.Pop(&parts)
		} else if err != nil {
			return err
		} else {
			heap.Fix(&parts, 0)
		}
	}
	return errors.Join(ctx.Err(), out.Flush())
}

// AppendID spells an id for a line of output.
func AppendID[K ids.Key](line []byte, t ids.Type, key K) []byte {
	if ids.IsText[K]() {
		return append(line, tabular.EscapeLine(ids.As[string](key))...)
	}
	return ids.Append(line, t, key)
}
