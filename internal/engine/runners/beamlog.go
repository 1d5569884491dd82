package runners

import (
	"context"
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strings"
	"sync"

	beamlog "github.com/apache/beam/sdks/v2/go/pkg/beam/log"

	"github.com/switchboard-dynamics/switchboard/internal/store/gcsstore"
)

// beamLogger files Beam's messages as debugging detail, except for its warnings about a cluster.
type beamLogger struct {
	runner *Runner
	// overhear, if set, sees every message first.
	overhear func(message string)
}

// harmless starts the warnings on which a user cannot act.
var harmless = []string{"Error checking SoftDeletePolicy", "Error creating GCS client"}

func (l *beamLogger) Log(ctx context.Context, severity beamlog.Severity, _ int, message string) {
	if l.overhear != nil {
		l.overhear(message)
	}
	// Workers in this process log here too, and complain whenever a job ends.
	startsIt := func(start string) bool { return strings.HasPrefix(message, start) }
	if severity == beamlog.SevWarn && !l.runner.WorksHere() && !slices.ContainsFunc(harmless, startsIt) {
		l.runner.warnings.pass(message)
	} else {
		l.runner.logger.DebugContext(ctx, message, "from", "beam")
	}
}

// WarnOfSoftDelete does for the folder of work files what Beam does for Dataflow's own.
func (r *Runner) WarnOfSoftDelete(ctx context.Context, dir string) {
	ctx, cancel := context.WithTimeout(ctx, contactTimeout)
	defer cancel()
	if kept := gcsstore.KeepsDeleted(ctx, dir); kept > 0 {
		bucket, _, _ := strings.Cut(strings.TrimPrefix(dir, "gs://"), "/")
		r.warnings.pass(fmt.Sprintf("Bucket %s specified in --output or --temp_location has soft delete on, "+
			"so work files are billed for %.0f days after they are deleted; "+
			"gcloud storage buckets update gs://%[1]s --clear-soft-delete turns it off", bucket, kept.Hours()/24))
	}
}

// warnings passes on those of Beam and the cluster, each once in a run.
type warnings struct {
	logger *slog.Logger
	mutex  sync.Mutex
	seen   []string
}

// Beam tells of soft delete once for each flag that names a bucket.
var aboutBucket = regexp.MustCompile(`^Bucket (?:gs://)?([^/ ]+)\S* specified in `)

func (w *warnings) pass(message string) {
	const most = 20
	w.mutex.Lock()
	defer w.mutex.Unlock()
	first, _, _ := strings.Cut(message, "\n")
	subject := first
	if bucket := aboutBucket.FindStringSubmatch(first); bucket != nil {
		subject = bucket[1]
	}
	if len(w.seen) < most && !slices.Contains(w.seen, subject) {
		w.seen = append(w.seen, subject)
		w.logger.Warn(first, "from", "beam")
	} else {
		w.logger.Debug(message, "from", "beam")
	}
}
