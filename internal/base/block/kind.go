package block

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"reflect"
)

// Kind says what a block's records are. It is a hash of the full name of a Go type, so a launcher and its workers agree on it
// even if they are different programs, or built for different systems. The order in which packages start would not do for that.
type Kind uint32

const kindSize = 4

// KindOf returns the kind of a block.
func KindOf(block []byte) Kind { return Kind(binary.LittleEndian.Uint32(block) &^ ticketBit) }

// SetKind gives a block another kind, whose records have the same fields.
func SetKind(block []byte, kind Kind) { binary.LittleEndian.PutUint32(block, uint32(kind)) }

// The Go type of a stream says which kinds it may hold. Such a type is a tag that
// was given to Declare, or a struct of such types.
type (
	// And stands for the kinds of both A and B.
	And[A, B any] struct {
		_ A
		_ B
	}
	// None stands for no kind.
	None struct{}
)

var tags = map[Kind]reflect.Type{}

// Declare returns the kind that Tag stands for. It is for package variables.
// It panics if Tag has been declared before, or if another tag's name has the same hash.
func Declare[Tag any]() Kind {
	tag := reflect.TypeFor[Tag]()
	kind := kindNamedAfter(tag)
	if taken := tags[kind]; taken != nil {
		panic(fmt.Sprintf("block: %v has the kind of %v", tag, taken))
	}
	tags[kind] = tag
	return kind
}

func kindNamedAfter(tag reflect.Type) Kind {
	return Kind(crc32.ChecksumIEEE([]byte(tag.PkgPath()+"."+tag.Name())) &^ ticketBit)
}

// String names the kind's tag.
func (k Kind) String() string { return fmt.Sprint(tags[k]) }

// Kinds returns the kinds that R stands for.
func Kinds[R any]() []Kind { return kindsOf(reflect.TypeFor[R]()) }

func kindsOf(t reflect.Type) (kinds []Kind) {
	if kind := kindNamedAfter(t); tags[kind] == t {
		return []Kind{kind}
	}
	for field := range t.Fields() {
		kinds = append(kinds, kindsOf(field.Type)...)
	}
	return kinds
}
