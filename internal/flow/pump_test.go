package flow

import (
	"context"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/work"
)

func TestBundleFailsBeforeItsLimit(t *testing.T) {
	p, emitted := newPump(t.Context(), work.Config{BundleLimit: 250}), 0
	p.start(func(context.Context) error {
		for range 5 {
			p.step.Emit(0, make([]byte, 100))
		}
		return nil
	})
	if err := p.forward(0, func(int, []byte) { emitted++ }); err == nil || !strings.Contains(err.Error(), "--parallelism") || emitted != 2 {
		t.Errorf("got %d blocks and error %v", emitted, err)
	}
}
