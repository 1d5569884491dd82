package arrowfile

import (
	"encoding/binary"
	"math"

	flatbuffers "github.com/google/flatbuffers/go"
)

// arrow-go allocates by the counts in a schema or a message without checking them. Running out of memory or stack,
// unlike a panic, cannot be turned into an error. So this file looks at those counts first, and panics if one is wrong.

// The slots of Arrow's Message.fbs, File.fbs and Schema.fbs that are looked at.
const (
	messageHeaderType, messageHeader, messageMetadata        = 1, 2, 4
	footerSchema, footerDictionaries, footerBatches          = 1, 2, 3
	schemaFields, schemaMetadata                             = 1, 2
	fieldKind, fieldDictionary, fieldChildren, fieldMetadata = 2, 4, 5, 6
	batchBuffers, batchVariadicCounts                        = 2, 4
	dictionaryID, dictionaryData                             = 0, 1
)

// The kinds of message, and the kinds of type that have a count of buffers in each.
const (
	schemaMessage, dictionaryMessage, batchMessage = 1, 2, 3
	binaryView, textView                           = 23, 24
)

// flatTable is a table of FlatBuffers, whose generated code arrow-go keeps to itself. It panics on an offset out of range.
type flatTable struct{ flatbuffers.Table }

func rootOf(data []byte) flatTable {
	return flatTable{flatbuffers.Table{Bytes: data[:len(data):len(data)]}}.follow(0)
}

func (t flatTable) follow(at flatbuffers.UOffsetT) flatTable {
	return flatTable{flatbuffers.Table{Bytes: t.Bytes, Pos: t.Indirect(at)}}
}

func slotOffset(slot int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*slot) }

func (t flatTable) offset(slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(t.Offset(slotOffset(slot)))
}
func (t flatTable) byteAt(slot int) byte { return t.GetByteSlot(slotOffset(slot), 0) }
func (t flatTable) id() int64            { return t.GetInt64Slot(slotOffset(dictionaryID), 0) }

func (t flatTable) child(slot int) flatTable {
	if t.offset(slot) == 0 {
		panic(errMetadata)
	}
	return t.follow(t.Pos + t.offset(slot))
}

// vector returns the bytes of a vector whose items have a given size.
func (t flatTable) vector(slot, itemSize int) []byte {
	if t.offset(slot) == 0 {
		return nil
	}
	return t.Bytes[t.Vector(t.offset(slot)):][:t.VectorLen(t.offset(slot))*itemSize]
}

// views counts a schema's columns of views, by the id of the dictionary that holds their values, or inBatches.
type views map[int64]int

const inBatches = math.MinInt64

func (v views) verifyMessage(message flatTable) {
	message.vector(messageMetadata, flatbuffers.SizeUOffsetT)
	header := message.child(messageHeader)
	switch message.byteAt(messageHeaderType) {
	case schemaMessage:
		v.verifySchema(header)
	case dictionaryMessage:
		verifyBatch(header.child(dictionaryData), v[header.id()])
	case batchMessage:
		verifyBatch(header, v[inBatches])
	}
}

func (v views) verifySchema(schema flatTable) {
	// Tables may share their parts, so a small message can stand for a huge tree.
	const mostSharing, size = 8, flatbuffers.SizeUOffsetT
	budget := mostSharing * len(schema.Bytes)
	var descend func(parent flatTable, children, metadata, depth int, holder int64)
	descend = func(parent flatTable, children, metadata, depth int, holder int64) {
		fields := parent.vector(children, size)
		budget -= len(fields) + len(parent.vector(metadata, size))
		if budget < 0 {
			panic(errMetadata)
		}
		for at := 0; at < len(fields); at += size {
			if depth > mostNesting {
				panic(errNesting)
			}
			field, holder := parent.follow(parent.Vector(parent.offset(children))+flatbuffers.UOffsetT(at)), holder
			if field.offset(fieldDictionary) != 0 {
				holder = field.child(fieldDictionary).id()
				v[holder] = 0 // columns may share it
			}
			if kind := field.byteAt(fieldKind); kind == binaryView || kind == textView {
				v[holder]++
			}
			descend(field, fieldChildren, fieldMetadata, depth+1, holder)
		}
	}
	descend(schema, schemaFields, schemaMetadata, 0, inBatches)
}

func verifyBatch(batch flatTable, views int) {
	const bufferSize, countSize = 16, flatbuffers.SizeInt64
	buffers, counts := len(batch.vector(batchBuffers, bufferSize))/bufferSize, batch.vector(batchVariadicCounts, countSize)
	// arrow-go takes a count for each view, even from beyond the vector.
	for view := range views {
		if binary.LittleEndian.Uint64(counts[view*countSize:]) > uint64(buffers) {
			panic(errMetadata)
		}
	}
}
