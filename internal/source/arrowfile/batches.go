package arrowfile

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// batches reads those of a part, through one of arrow-go's two readers.
type batches struct {
	input
	part   *part
	file   *ipc.FileReader
	stream *ipc.Reader
	schema schema
	memory allowance
	// number is that of the current batch in the file, from 1.
	number int
}

func (p *part) open(ctx context.Context, file storage.File) (*batches, error) {
	b := &batches{input: input{ctx: ctx, stored: file, views: views{inBatches: p.Views}}, part: p, number: p.FirstBatch}
	for _, batch := range p.Batches {
		b.lastEnd = max(b.lastEnd, batch.Offset+batch.Size)
	}
	options := []ipc.Option{
		ipc.WithAllocator(&b.memory), ipc.WithMetadataSizeLimit(mostMetadata), ipc.WithBodySizeLimit(min(file.Size, mostBatch)),
	}
	b.memory.renew(file.Size)
	err := b.guard(func() (err error) {
		if p.IsStream {
			messages := checkedMessages{ipc.NewMessageReader(&b.input, options...), &b.input}
			if b.stream, err = ipc.NewReaderFromMessageReader(messages, options...); err == nil {
				b.schema.add(b.stream.Schema().Fields(), "", nil)
			}
		} else if b.file, err = ipc.NewFileReader(io.NewSectionReader(&b.input, 0, file.Size), options...); err == nil {
			b.schema.add(b.file.Schema().Fields(), "", nil)
		}
		return err
	})
	if err != nil {
		b.close()
	}
	return b, err
}

// next returns a batch that stays valid, or nil at the end.
func (b *batches) next() (batch arrow.RecordBatch, err error) {
	b.memory.renew(b.stored.Size)
	done := b.number - b.part.FirstBatch
	b.number++
	err = b.guard(func() (err error) {
		switch {
		case b.stream != nil && b.stream.Next():
			batch = b.stream.RecordBatch()
			batch.Retain()
		case b.stream != nil:
			err = cmp.Or(b.stream.Err(), b.checkEnd())
		case done < len(b.part.Batches):
			if err = b.checkMessage(b.part.Batches[done].Offset); err == nil {
				batch, err = b.file.RecordBatchAt(b.number - 1)
			}
		}
		const mostRows = 1 << 40
		if batch != nil && (batch.NumRows() < 0 || batch.NumRows() > mostRows) {
			return errMetadata
		}
		return err
	})
	return batch, err
}

func (b *batches) checkEnd() error {
	if rest := b.stored.Size - b.at; rest > 0 {
		return fault.New(b.stored.Path, "%d bytes follow the end of the Arrow stream; "+
			"if streams were joined with cat, give them as separate files", rest)
	}
	return nil
}

// share tells how much of the part has been read.
func (b *batches) share() float64 {
	if b.part.IsStream {
		return float64(b.at) / float64(b.stored.Size)
	}
	return float64(b.number-b.part.FirstBatch) / float64(len(b.part.Batches))
}

// checkedMessages are those of a stream, which arrow-go would let end without its mark.
type checkedMessages struct {
	ipc.MessageReader
	*input
}

func (m checkedMessages) Message() (*ipc.Message, error) {
	if m.at == m.stored.Size {
		return nil, fault.New(m.stored.Path, "the Arrow stream lacks its end marker: it is cut short, or its writer was not closed. "+
			"If it is whole, convert it with pyarrow.feather.write_feather(pyarrow.ipc.open_stream(PATH).read_all(), NEW_PATH)")
	}
	if err := m.checkMessage(m.at); err != nil {
		return nil, err
	}
	return m.MessageReader.Message()
}

// input serves reads that follow one another from one open range of the file.
type input struct {
	ctx      context.Context
	stored   storage.File
	views    views
	body     io.Closer
	buffered *bufio.Reader
	at       int64
	// lastEnd is that of the last batch that is wanted, where a range before it may stop.
	lastEnd, end int64
}

func (in *input) seek(offset int64) error {
	if in.body != nil && offset == in.at && offset < in.end {
		return nil
	}
	in.close()
	in.end = in.stored.Size
	if offset < in.lastEnd {
		in.end = in.lastEnd
	}
	body, err := storage.For(in.stored.Path).Open(in.ctx, in.stored, offset, in.end-offset)
	if err == nil {
		in.body, in.buffered, in.at = body, bufio.NewReader(body), offset
	}
	return err
}

func (in *input) close() {
	if in.body != nil {
		in.body.Close()
		in.body = nil
	}
}

func (in *input) Read(buffer []byte) (int, error) { return in.ReadAt(buffer, in.at) }

// ReadAt never gives io.EOF, which arrow-go would take for the end of a stream.
func (in *input) ReadAt(buffer []byte, offset int64) (int, error) {
	if int64(len(buffer)) > in.stored.Size-offset {
		return 0, io.ErrUnexpectedEOF
	}
	if err := in.seek(offset); err != nil {
		return 0, err
	}
	n, err := io.ReadFull(in.buffered, buffer)
	in.at += int64(n)
	return n, in.describe(err)
}

func (in *input) describe(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return storage.Describe(in.stored.Path, err)
}

// checkMessage looks at the metadata that starts at an offset, and leaves it for arrow-go to read.
func (in *input) checkMessage(offset int64) error {
	if err := in.seek(offset); err != nil {
		return err
	}
	start, err := in.buffered.Peek(8)
	prefix, size := metadataSize(start)
	switch {
	case prefix == 0:
		return in.describe(err)
	case size == 0: // the end of a stream
		return nil
	case size > mostMetadata:
		return errLongMetadata
	}
	if prefix+size > in.buffered.Size() {
		in.buffered = bufio.NewReaderSize(in.buffered, 2*(prefix+size))
	}
	metadata, err := in.buffered.Peek(prefix + size)
	if err == nil {
		in.views.verifyMessage(rootOf(metadata[prefix:]))
	}
	return in.describe(err)
}

// metadataSize reads the prefix of a message, which has been 8 bytes since Arrow 0.15. It gives none if start is too short.
func metadataSize(start []byte) (prefix, size int) {
	prefix = 4
	if bytes.HasPrefix(start, []byte("\xff\xff\xff\xff")) {
		prefix = 8
	}
	if len(start) < prefix {
		return 0, 0
	}
	return prefix, int(binary.LittleEndian.Uint32(start[prefix-4:]))
}
