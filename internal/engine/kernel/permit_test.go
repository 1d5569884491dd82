package kernel

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAPermitHoldsUntilItsFileIsKnownToHaveGone(t *testing.T) {
	permit := Permit(filepath.Join(t.TempDir(), "permit"))
	written := os.WriteFile(string(permit), nil, 0o600)
	if err := errors.Join(written, permit.Check(t.Context()), Permit("").Check(t.Context()), os.Remove(string(permit))); err != nil {
		t.Fatal(err)
	}
	now, later := permit.CheckNow(t.Context()), permit.Check(t.Context())
	if !errors.Is(now, ErrCalledOff) || !errors.Is(later, ErrCalledOff) {
		t.Errorf("got %v and %v", now, later)
	}
}
