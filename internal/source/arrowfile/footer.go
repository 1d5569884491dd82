package arrowfile

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// block is the bytes of one message. arrow-go does not tell where they lie, which splitting a file needs.
type block struct{ Offset, Size int64 }

func sizeOf(blocks []block) (size int64) {
	for _, b := range blocks {
		size += b.Size
	}
	return size
}

// checkFooter looks at all that arrow-go reads on opening a file. Workers need not do so again, since the file is pinned.
func (in *input) checkFooter() (dictionaries, batches []block, err error) {
	file, tailSize := in.stored, int64(4+len(ipc.Magic))
	tail, err := storage.ReadRange(in.ctx, file, max(file.Size-tailSize, 0), min(tailSize, file.Size))
	if err != nil {
		return nil, nil, err
	}
	if file.Size < 2*tailSize || !bytes.HasSuffix(tail, ipc.Magic) {
		return nil, nil, fault.New(file.Path, "the Arrow file has no footer: it is cut short, or is still being written")
	}
	size := int64(binary.LittleEndian.Uint32(tail))
	if size > min(mostMetadata, file.Size-tailSize) {
		return nil, nil, errMetadata
	}
	start := file.Size - tailSize - size
	stored, err := storage.ReadRange(in.ctx, file, start, size)
	if err != nil {
		return nil, nil, err
	}
	footer := rootOf(stored)
	in.views.verifySchema(footer.child(footerSchema))
	dictionaries, batches = blocksOf(footer, footerDictionaries), blocksOf(footer, footerBatches)
	err = checkTiling(slices.Concat(dictionaries, batches), start)
	for i := 0; i < len(dictionaries) && err == nil; i++ {
		err = in.checkMessage(dictionaries[i].Offset)
	}
	return dictionaries, batches, err
}

func blocksOf(footer flatTable, slot int) (blocks []block) {
	const size = 24
	for item := range slices.Chunk(footer.vector(slot, size), size) {
		metadata, body := binary.LittleEndian.Uint32(item[8:]), binary.LittleEndian.Uint64(item[16:])
		blocks = append(blocks, block{Offset: int64(binary.LittleEndian.Uint64(item)), Size: int64(metadata) + int64(body)})
	}
	return blocks
}

// checkTiling wants messages to follow one another up to the footer. Otherwise
// it has lost a batch or lists one twice, or it is that of the last of several joined files.
func checkTiling(blocks []block, next int64) error {
	// Writers pad to 64 bytes, and may mark the end of the stream. No message is as short.
	const mostGap = 72
	slices.SortFunc(blocks, func(a, b block) int { return cmp.Compare(a.Offset, b.Offset) })
	for _, b := range slices.Backward(blocks) {
		if gap := next - b.Offset - b.Size; b.Offset < 0 || b.Size <= 0 || b.Size > next-b.Offset || gap > mostGap {
			return errors.New("its footer does not match its record batches, as when files are joined with cat")
		}
		next = b.Offset
	}
	return nil
}
