package arrowfile

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// continuation starts each message since Arrow 0.15.
const continuation = 0xffffffff

// messages gives arrow-go the messages of a stream, or some of a file's as if
// they were a stream, each after a look at its sizes.
type messages struct {
	ctx      context.Context
	file     storage.File
	contents contents
	// blocks are those of a file that are still to come.
	blocks []block
	begun  bool
	// reader makes record batches of them.
	reader *ipc.Reader

	stored   io.Closer
	buffered *bufio.Reader
	// at is the next byte of the file, and end where the open range stops.
	at, end int64

	memory       allowance
	dictionaries map[int64]bool
	// dictionaryBytes may be copied again for any batch, when deltas are joined.
	dictionaryBytes int64
	// batchBytes counts the record batches so far, with their metadata.
	batchBytes int64
	// body is taken back for the next record batch. Dictionaries outlive a batch, so each has memory of its own.
	body []byte
}

func openBatches(ctx context.Context, file storage.File, c contents) (*messages, error) {
	m := &messages{ctx: ctx, file: file, contents: c, blocks: slices.Concat(c.Dictionaries, c.Batches), dictionaries: map[int64]bool{}}
	err := guard(ctx, file, func() (err error) {
		m.reader, err = ipc.NewReaderFromMessageReader(m, ipc.WithAllocator(&m.memory), ipc.WithEnsureNativeEndian(true))
		return err
	})
	if err != nil {
		m.close()
		return nil, err
	}
	return m, nil
}

// next returns a batch that is valid until the next call, or nil at the end.
func (m *messages) next() (batch arrow.RecordBatch, err error) {
	err = guard(m.ctx, m.file, func() error {
		if m.reader.Next() {
			batch = m.reader.RecordBatch()
			return nil
		}
		// arrow-go takes any error that wraps io.EOF for the end.
		if m.reader.Err() == nil && !m.isDone() {
			return io.ErrUnexpectedEOF
		}
		return m.reader.Err()
	})
	return batch, err
}

func (m *messages) isDone() bool {
	return len(m.blocks) == 0 && (!m.contents.isStream() || m.at == m.file.Size)
}

func (m *messages) close() {
	if m.stored != nil {
		m.stored.Close()
	}
}

func (m *messages) Retain()  {}
func (m *messages) Release() {}

// Message implements ipc.MessageReader.
func (m *messages) Message() (*ipc.Message, error) {
	isFirst := !m.begun
	m.begun = true
	switch {
	case m.contents.isStream():
		if isFirst {
			if err := m.open(0, m.file.Size); err != nil {
				return nil, err
			}
		}
		return m.fromStream()
	case isFirst:
		footer, err := storage.ReadRange(m.ctx, m.file, m.contents.Footer.Offset, m.contents.Footer.Size)
		if err != nil {
			return nil, err
		}
		return m.withBody(schemaAsMessage(rootOf(footer)))
	case len(m.blocks) == 0:
		return nil, io.EOF
	}
	return m.fromBlock()
}

func (m *messages) fromStream() (*ipc.Message, error) {
	const rewrite = "pyarrow.feather.write_feather(pyarrow.ipc.open_stream(PATH).read_all(), NEW_PATH)"
	if m.at == m.end {
		return nil, fault.New(m.file.Path, "the Arrow stream lacks its end marker: it is cut short, or its writer was not closed. If it is whole, convert it with %s", rewrite)
	}
	metadata, err := m.metadata()
	switch {
	case err != nil:
		return nil, err
	case len(metadata) > 0:
		return m.withBody(metadata)
	case m.at < m.end:
		return nil, fault.New(m.file.Path, "%d bytes follow the end of the Arrow stream; if streams were joined with cat, give them as separate files", m.end-m.at)
	}
	return nil, io.EOF
}

func (m *messages) fromBlock() (*ipc.Message, error) {
	wanted, isBatch := m.blocks[0], len(m.blocks) <= len(m.contents.Batches)
	if wanted.Offset != m.at || m.at == m.end {
		// One range serves all the blocks that follow without a gap.
		end := wanted.Offset
		for i := 0; i < len(m.blocks) && m.blocks[i].Offset == end; i++ {
			end = m.blocks[i].end()
		}
		if err := m.open(wanted.Offset, end); err != nil {
			return nil, err
		}
	}
	m.blocks = m.blocks[1:]
	metadata, err := m.metadata()
	if err != nil {
		return nil, err
	}
	message, err := m.withBody(metadata)
	if err == nil && (m.at > wanted.end() || isBatch != (message.Type() == ipc.MessageRecordBatch)) {
		return nil, errors.New("a message is not what the footer says")
	}
	return message, err
}

func (m *messages) open(from, to int64) error {
	m.close()
	stored, err := storage.For(m.file.Path).Open(m.ctx, m.file, from, to-from)
	if err == nil {
		m.stored, m.buffered, m.at, m.end = stored, bufio.NewReader(stored), from, to
	}
	return err
}

// take reads size bytes, into room if that is large enough.
func (m *messages) take(size int64, room []byte) ([]byte, error) {
	if size < 0 || size > m.end-m.at {
		return nil, io.ErrUnexpectedEOF
	}
	if size > mostBatch {
		return nil, errLargeBatch
	}
	if int64(cap(room)) < size {
		room = make([]byte, size)
	}
	m.at += size
	_, err := io.ReadFull(m.buffered, room[:size])
	return room[:size], storage.Describe(m.file.Path, err)
}

// metadata is empty at the end of a stream.
func (m *messages) metadata() ([]byte, error) {
	prefix, err := m.take(4, nil)
	if err == nil && binary.LittleEndian.Uint32(prefix) == continuation {
		prefix, err = m.take(4, prefix)
	}
	if err != nil {
		return nil, err
	}
	size := int64(binary.LittleEndian.Uint32(prefix))
	if size > mostMetadata {
		return nil, errLongMetadata
	}
	return m.take(size, nil)
}

func (m *messages) withBody(metadata []byte) (_ *ipc.Message, err error) {
	message := rootOf(metadata)
	verifyMessage(message)
	var body []byte
	switch size := message.int64At(messageBodyLength); message.byteAt(messageHeaderType) {
	case batchMessage:
		poison.Release(m.body)
		m.body, err = m.take(size, m.body)
		body, m.batchBytes = m.body, m.batchBytes+int64(len(metadata))+size
	case dictionaryMessage:
		header := message.child(messageHeader)
		id := header.int64At(dictionaryID)
		if m.dictionaries[id] && header.byteAt(dictionaryIsDelta) == 0 && !m.contents.isStream() {
			return nil, errors.New("a dictionary is replaced, which only a stream may do")
		}
		m.dictionaries[id], m.dictionaryBytes = true, m.dictionaryBytes+size
		body, err = m.take(size, nil)
	default:
		body, err = m.take(size, nil)
	}
	if err != nil {
		return nil, err
	}
	m.memory.renew(int64(len(body)) + m.dictionaryBytes)
	return ipc.NewMessage(memory.NewBufferBytes(message.Bytes), memory.NewBufferBytes(slices.Clip(body))), nil
}
