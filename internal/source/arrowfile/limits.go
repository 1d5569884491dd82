package arrowfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"

	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const (
	mostMetadata = 64 << 20
	// mostBatch bounds one record batch, as stored and unpacked. It must fit in memory with all its columns.
	mostBatch   = 4 << 30
	mostNesting = 64
)

var (
	errMetadata     = errors.New("its metadata is malformed")
	errNesting      = fmt.Errorf("its types are nested deeper than the limit of %d", mostNesting)
	errLongMetadata = fmt.Errorf("its metadata is larger than the limit of %d MiB", mostMetadata>>20)
	errLargeBatch   = fmt.Errorf("a record batch claims more than the file can hold, or than the limit of %d GiB", mostBatch>>30)
)

// allowance is an allocator that believes a record batch only as far as the size of its file allows.
type allowance struct {
	memory.GoAllocator
	left int64
}

func (a *allowance) renew(fileSize int64) {
	// mostRatio is the most that Zstandard makes of a byte; LZ4 makes less.
	const mostRatio = 1 << 15
	stored := min(fileSize, mostBatch)
	a.left = stored + min(mostRatio*stored, mostBatch)
}

func (a *allowance) spend(size int) {
	a.left -= int64(size)
	if size < 0 || a.left < 0 {
		panic(errLargeBatch)
	}
}

func (a *allowance) Allocate(size int) []byte {
	a.spend(size)
	return a.GoAllocator.Allocate(size)
}

func (a *allowance) Reallocate(size int, old []byte) []byte {
	a.spend(max(size-len(old), 0))
	return a.GoAllocator.Reallocate(size, old)
}

// guard runs code that decodes the file, and words its errors and panics.
func (b *batches) guard(decode func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case error:
			err = cause
		default:
			err = fmt.Errorf("%v", cause)
		}
		if err != nil {
			err = cmp.Or(b.ctx.Err(), b.explain(err))
		}
	}()
	return decode()
}

func (b *batches) explain(err error) error {
	if refusal, isFault := errors.AsType[*fault.Error](err); isFault {
		return refusal
	}
	if failure, fromStorage := errors.AsType[*storage.Error](err); fromStorage {
		return failure
	}
	if _, isRuntime := errors.AsType[runtime.Error](err); isRuntime {
		err = errMetadata
	}
	bad := fault.New(b.stored.Path, "the Arrow data is damaged, or past a limit (%s)", fault.Printable(fmt.Sprintf("%.200v", err)))
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		bad.Cause = "the Arrow data is cut short or damaged"
	case strings.Contains(err.Error(), "integers with more than 64 bits"): // arrow-go has no error value for it
		bad.Cause = "a column holds 128-bit integers, which Polars writes but Arrow does not define; cast it to Int64 or String, or drop it"
	}
	if b.schema.columns == nil {
		return bad
	}
	return bad.At("record batch", int64(b.number))
}
