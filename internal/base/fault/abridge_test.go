package fault

import (
	"strconv"
	"strings"
	"testing"
)

func TestAbridge(t *testing.T) {
	for items, want := range map[int]string{0: "", 2: "0,1", 5: "0,1,and 3 more"} {
		if got := strings.Join(Abridge(items, 2, strconv.Itoa), ","); got != want {
			t.Errorf("%d items: got %q, want %q", items, got, want)
		}
	}
}
