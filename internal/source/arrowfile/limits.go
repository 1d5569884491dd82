package arrowfile

import (
	"context"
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
	mostBatch = 4 << 30
	// mostRatio is the most that Zstandard makes of a byte; LZ4 makes less.
	mostRatio = 1 << 15
)

// limitError is a refusal that does not mean damage.
type limitError string

func (e limitError) Error() string { return string(e) }

var (
	errNesting      = limitError(fmt.Sprintf("its types are nested deeper than the limit of %d", mostNesting))
	errLongMetadata = limitError(fmt.Sprintf("it is damaged, or its metadata is larger than the limit of %d MiB", mostMetadata>>20))
	errLargeBatch   = limitError(fmt.Sprintf("it is damaged, or a record batch is larger than the limit of %d GiB; write smaller batches", mostBatch>>30))
	errRatio        = errors.New("a buffer claims more than its stored bytes can hold")
)

// allowance is an allocator that believes a message only as far as its size allows.
type allowance struct {
	memory.GoAllocator
	left    int64
	refusal error
}

// renew starts a message, after stored bytes that it may draw on.
func (a *allowance) renew(stored int64) {
	const slack = 1 << 20
	a.left, a.refusal = slack+mostRatio*min(stored, mostBatch), errRatio
	if a.left > mostBatch {
		a.left, a.refusal = mostBatch, errLargeBatch
	}
}

func (a *allowance) spend(size int) {
	if a.left -= int64(size); size < 0 || a.left < 0 {
		panic(a.refusal)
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
func guard(ctx context.Context, file storage.File, decode func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case error:
			err = cause
		default:
			err = fmt.Errorf("%v", cause)
		}
		err = explain(ctx, file.Path, err)
	}()
	return decode()
}

func explain(ctx context.Context, path string, err error) error {
	if err == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	if refusal, isFault := errors.AsType[*fault.Error](err); isFault {
		return refusal
	}
	if failure, fromStorage := errors.AsType[*storage.Error](err); fromStorage {
		return failure
	}
	if limit, isLimit := errors.AsType[limitError](err); isLimit {
		return fault.New(path, "%v", limit)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fault.New(path, "the Arrow data is cut short or damaged")
	}
	if strings.Contains(err.Error(), "integers with more than 64 bits") { // arrow-go has no error value for it
		return fault.New(path, "a column holds 128-bit integers, which Polars writes but Arrow does not define; cast it to Int64 or String, or drop it")
	}
	if _, isRuntime := errors.AsType[runtime.Error](err); isRuntime {
		err = errMetadata
	}
	return fault.New(path, "the Arrow data is damaged (%s)", fault.Printable(fmt.Sprintf("%.200v", err)))
}
