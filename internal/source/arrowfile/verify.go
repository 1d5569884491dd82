package arrowfile

import (
	"encoding/binary"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
)

// arrow-go allocates by the counts in a schema or a message without checking them. Running out of memory or stack,
// unlike a panic, cannot be turned into an error. So this file looks at those counts first, and panics if one is wrong.

// The slots of Arrow's Message.fbs, File.fbs and Schema.fbs that are looked at.
const (
	messageHeaderType, messageHeader, messageMetadata = 1, 2, 4
	footerSchema, footerDictionaries, footerBatches   = 1, 2, 3
	schemaFields, schemaMetadata                      = 1, 2
	fieldChildren, fieldMetadata                      = 5, 6
	batchBuffers, batchVariadicCounts                 = 2, 4
	dictionaryData                                    = 1
)

// The kinds of message.
const schemaMessage, dictionaryMessage, batchMessage = 1, 2, 3

// flatTable is a table of FlatBuffers, whose generated code arrow-go keeps to itself. It panics on an offset out of range.
type flatTable struct{ flatbuffers.Table }

func rootOf(data []byte) flatTable {
	return flatTable{flatbuffers.Table{Bytes: data[:len(data):len(data)]}}.follow(0)
}

func (t flatTable) follow(at flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(at)}}
}

func (t flatTable) offset(slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(flatbuffers.VOffsetT(4 + 2*slot)))
}

func (t flatTable) present(slot int) flatbuffers.UOffsetT {
	if t.offset(slot) == 0 {
		panic(errMetadata)
	}
	return t.Pos + t.offset(slot)
}

func (t flatTable) child(slot int) flatTable { return t.follow(t.present(slot)) }
func (t flatTable) kind() byte               { return t.GetByte(t.present(messageHeaderType)) }

// vector returns the bytes of a vector whose items have a given size.
func (t flatTable) vector(slot, itemSize int) []byte {
	if t.offset(slot) == 0 {
		return nil
	}
	return t.Bytes[t.Vector(t.offset(slot)):][:t.VectorLen(t.offset(slot))*itemSize]
}

func verifyMessage(message flatTable) {
	message.vector(messageMetadata, flatbuffers.SizeUOffsetT)
	header := message.child(messageHeader)
	switch message.kind() {
	case schemaMessage:
		verifySchema(header)
	case dictionaryMessage:
		verifyBatch(header.child(dictionaryData))
	case batchMessage:
		verifyBatch(header)
	}
}

func verifySchema(schema flatTable) {
	// Tables may share their parts, so a small message can stand for a huge tree.
	const mostSharing, size = 8, flatbuffers.SizeUOffsetT
	budget := mostSharing * len(schema.Bytes)
	var descend func(parent flatTable, children, metadata, depth int)
	descend = func(parent flatTable, children, metadata, depth int) {
		fields := parent.vector(children, size)
		budget -= len(fields) + len(parent.vector(metadata, size))
		if budget < 0 {
			panic(errMetadata)
		}
		for at := 0; at < len(fields); at += size {
			if depth > mostNesting {
				panic(errNesting)
			}
			descend(parent.follow(parent.Vector(parent.offset(children))+flatbuffers.UOffsetT(at)), fieldChildren, fieldMetadata, depth+1)
		}
	}
	descend(schema, schemaFields, schemaMetadata, 0)
}

func verifyBatch(batch flatTable) {
	const bufferSize = 16
	buffers := len(batch.vector(batchBuffers, bufferSize)) / bufferSize
	for count := range slices.Chunk(batch.vector(batchVariadicCounts, flatbuffers.SizeInt64), flatbuffers.SizeInt64) {
		if binary.LittleEndian.Uint64(count) > uint64(buffers) {
			panic(errMetadata)
		}
	}
}
