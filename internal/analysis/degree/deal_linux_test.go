package degree

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestTextsAtTheEdgesOfMemoryAreNotOverrun(t *testing.T) {
	size := os.Getpagesize()
	pages, err := unix.Mmap(-1, 0, 3*size, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	testgraph.Must(t, err)
	defer func() { testgraph.Must(t, unix.Munmap(pages)) }()
	page := pages[size : 2*size]
	testgraph.Must(t, unix.Mprotect(page, unix.PROT_READ|unix.PROT_WRITE))
	page[0], page[size-1] = 'a', 'z'
	var all []string
	for length := 1; length < 40; length++ {
		all = append(all, ids.View(page[:length]), ids.View(page[size-length:]))
	}
	checkLoops(t, all)
}
