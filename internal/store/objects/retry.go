package objects

import (
	"context"
	"time"

	"github.com/googleapis/gax-go/v2"
)

// MaxAttempts bounds every call to an object store.
const MaxAttempts = 10

// Backoff spaces the attempts of a call. Tests shorten it.
var Backoff = gax.Backoff{Initial: 100 * time.Millisecond, Max: 20 * time.Second, Multiplier: 2}

// Retry repeats a call that the store's client does not.
func Retry(ctx context.Context, isTransient func(error) bool, call func() error) error {
	backoff := Backoff
	for attempt := 1; ; attempt++ {
		err := call()
		if err == nil || attempt == MaxAttempts || !isTransient(err) {
			return err
		}
		if err := gax.Sleep(ctx, backoff.Pause()); err != nil {
			return err
		}
	}
}
