package arrowfile

import (
	"testing"
)

// SetSplitRows makes small files divide, until the test ends.
func SetSplitRows(t testing.TB, rows int64) {
	usual := splitRows
	splitRows = rows
	t.Cleanup(func() { splitRows = usual })
}
