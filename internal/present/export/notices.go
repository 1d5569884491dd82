package export

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// noticePrefix starts the name of a counter whose rest is a notice. So it reaches the launcher from any worker, and from a resumed job.
const noticePrefix = "export notice: "

// notices say where the output differs from the input.
type notices struct {
	texts []string
	lost  map[string]bool
}

func (n *notices) add(format string, args ...any) {
	n.texts = append(n.texts, fmt.Sprintf(format, args...))
}

// lose names only the first file that has a thing.
func (n *notices) lose(file, what string) {
	const most = 20
	if n.lost[what] || len(n.lost) > most {
		return
	}
	if n.lost == nil {
		n.lost = map[string]bool{}
	}
	n.lost[what] = true
	if len(n.lost) > most {
		what = "still more"
	}
	n.add("%s: export leaves out %s", fault.Printable(file), what)
}

func (n *notices) report(step *kernel.Step) {
	for i, text := range n.texts {
		step.Count(kernel.Counter(fmt.Sprintf("%s%03d %s", noticePrefix, i, text)), 1)
	}
}

// Notices returns what Annotate has to tell the user.
func Notices(counts kernel.Counts) (texts []string) {
	for _, counter := range sortedKeys(counts) {
		if numbered, isNotice := strings.CutPrefix(string(counter), noticePrefix); isNotice {
			_, text, _ := strings.Cut(numbered, " ")
			texts = append(texts, text)
		}
	}
	return texts
}

func sortedKeys[K ~string, V bool | int64](set map[K]V) []K { return slices.Sorted(maps.Keys(set)) }
