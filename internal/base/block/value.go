package block

import (
	"bytes"
	"encoding/gob"
	"fmt"
)

// FromValue returns a block that holds one small struct, such as a task. It
// panics on a type that gob cannot encode, which no input can cause.
func FromValue[V any](kind Kind, value V) []byte {
	block := bytes.NewBuffer(appendShortHeader(nil, kind, 1))
	if err := gob.NewEncoder(block).Encode(value); err != nil {
		panic(err)
	}
	return block.Bytes()
}

// Value is the inverse of FromValue.
func Value[V any](block []byte) (V, error) {
	var value V
	if err := gob.NewDecoder(bytes.NewReader(block[shortHeaderSize:])).Decode(&value); err != nil {
		return value, fmt.Errorf("decoding %T: %w", value, err)
	}
	return value, nil
}
