package launcher

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/machine"
	"github.com/switchboard-dynamics/switchboard/internal/base/release"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/store/lease"
)

// Tuning has the settings that only tests change. A zero field stands for its default.
type Tuning struct {
	// Submit runs a job in this process. A test may play a runner that repeats or drops work.
	Submit func(runner *runners.Runner, ctx context.Context, pipeline *beam.Pipeline, name string) error
	// SharesJobs has a local runner put several steps in a job, as a cluster does.
	SharesJobs    bool
	MachineMemory int64
	// InlineLimit is the most bytes of tasks that a job's graph holds. Dataflow takes 10 MB in all.
	InlineLimit int64
	// KernelPatience is how long an interrupt or a failure waits for a kernel that is slow to notice it.
	KernelPatience time.Duration
	Lease          lease.Pace
	// Build tells this program from others, whose work it does not resume.
	Build string
}

func (t Tuning) withDefaults() Tuning {
	if t.Submit == nil {
		t.Submit = (*runners.Runner).Run
	}
	t.MachineMemory = cmp.Or(t.MachineMemory, machine.Memory())
	t.InlineLimit = cmp.Or(t.InlineLimit, 1<<20)
	t.KernelPatience = cmp.Or(t.KernelPatience, 2*time.Second)
	t.Lease = cmp.Or(t.Lease, lease.Usual)
	t.Build = cmp.Or(t.Build, thisBuild())
	return t
}

// thisBuild has the size of the program besides its version, which may lack a commit. A hash of it would slow every start.
func thisBuild() string {
	path, _ := os.Executable()
	program, err := os.Stat(path)
	if err != nil {
		return release.Version()
	}
	return fmt.Sprint(release.Version(), " ", program.Size())
}
