package delta

import (
	"encoding/ascii85"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/google/uuid"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// vector describes a deletion vector.
type vector struct {
	StorageType, PathOrInlineDv      string
	Offset, SizeInBytes, Cardinality int64
}

// isBlank holds for what some writers put in a checkpoint in place of a null.
func (v *vector) isBlank() bool { return v != nil && *v == vector{} }

func (v *vector) id() string {
	if v == nil {
		return ""
	}
	return fmt.Sprint(v.StorageType, v.PathOrInlineDv, "@", v.Offset)
}

var errBadVector = errors.New("the log's description of its deletion vector is damaged")

func (v *vector) locate(root, dataFile string) (lake.Delete, error) {
	found := lake.Delete{Kind: lake.Vector, File: storage.File{Size: -1}, Offset: v.Offset, Size: v.SizeInBytes, Count: v.Cardinality}
	text := v.PathOrInlineDv
	switch v.StorageType {
	case "i":
		data := decodeZ85(text)
		if v.SizeInBytes <= 0 || v.SizeInBytes > int64(len(data)) {
			return found, errBadVector
		}
		found.Kind, found.File.Path, found.Inline = lake.InlineVector, dataFile, string(data[:v.SizeInBytes])
	case "p":
		found.File.Path = resolve(root, text)
	case "u":
		const idLength = 20
		prefix := text[:max(0, len(text)-idLength)]
		id, err := uuid.FromBytes(decodeZ85(text[len(prefix):]))
		if err != nil {
			return found, errBadVector
		}
		found.File.Path = storage.Join(root, strings.TrimPrefix(prefix+"/deletion_vector_"+id.String()+".bin", "/"))
	default:
		return found, fmt.Errorf("deletion vectors of storage type %s are not supported", fault.Quote(v.StorageType))
	}
	return found, nil
}

// decodeZ85 returns nil for bad text. It is Ascii85 in another alphabet.
func decodeZ85(text string) []byte {
	const alphabet = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#"
	usual := strings.Map(func(r rune) rune { return '!' + rune(strings.IndexRune(alphabet, r)) }, text)
	data, err := io.ReadAll(ascii85.NewDecoder(strings.NewReader(usual)))
	if err != nil || 5*len(data) != 4*len(text) { // a wrong letter has become a blank, and was passed over
		return nil
	}
	return data
}
