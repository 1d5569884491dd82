package runners

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/graphx"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime/pipelinex"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/util/protox"
	pipepb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/pipeline_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow"
	api "google.golang.org/api/dataflow/v1b3"

	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// dataflowFlags must be given. Beam would look for some by running gcloud or
// asking a metadata server, and notice the rest only after staging.
var dataflowFlags = []struct {
	name, example string
	valid         *regexp.Regexp
}{
	{"project", "my-project", regexp.MustCompile(`^([a-z0-9.-]+:)?[a-z][a-z0-9-]*[a-z0-9]$`)},
	{"region", "us-central1", regexp.MustCompile(`^[a-z]+(-[a-z]+)+[0-9]+$`)},
	{"staging_location", "gs://my-bucket/staging", regexp.MustCompile(`^gs://[^/]+(/.*)?$`)},
}

func (r *Runner) checkDataflow() error {
	for _, required := range dataflowFlags {
		if value := Flag(required.name); value == "" {
			return fmt.Errorf("--runner dataflow needs --%s, such as %s", required.name, required.example)
		} else if !required.valid.MatchString(value) {
			return fmt.Errorf("--%s %q is not valid; it looks like %s", required.name, value, required.example)
		}
	}
	if environment := strings.ToLower(*jobopts.EnvironmentType); environment != "" && environment != "docker" {
		return errors.New("--runner dataflow runs workers in Docker and takes no other --environment_type")
	}
	if err := r.CheckPaths(Flag("temp_location")); err != nil {
		return err
	}
	if temporary := Flag("temp_location"); temporary != "" && !strings.HasPrefix(temporary, "gs://") {
		return fmt.Errorf("--temp_location %q is not valid; Dataflow keeps its own files there, so it is a gs:// URL", temporary)
	}
	r.Cluster = &dataflowService{Runner: r, project: Flag("project"), region: Flag("region"), staging: Flag("staging_location")}
	return r.findWorkerBinary()
}

// CheckPaths refuses paths that the runner's workers could not reach.
func (r *Runner) CheckPaths(paths ...string) error {
	for _, path := range paths {
		if r.Name == Dataflow && path != "" && !storage.IsCloud(path) {
			return fmt.Errorf("%q is a local path, which Dataflow's workers cannot reach; use a gs:// or s3:// URL", path)
		}
	}
	return nil
}

// Submit stages and creates the job itself. Beam would upload the binary anew for each job, and give up at one failed request.
func (d *dataflowService) Submit(ctx context.Context, pipeline *beam.Pipeline, job *Job) (release func(), err error) {
	if _, err := d.signIn(ctx); err != nil {
		return func() {}, err
	}
	request := new(api.Job)
	release = d.borrowBeam(job.Name, func(message string) {
		if strings.HasPrefix(message, "{") {
			_ = json.Unmarshal([]byte(message), request)
		}
	})
	err = parallel.Guard(func() error {
		if err := rehearse(ctx, pipeline); err != nil {
			return err
		}
		if request.Name != job.Name {
			return errors.New("internal error, please report it: Beam's dry run did not log its request")
		}
		return d.stage(ctx, pipeline, request)
	})
	if err == nil {
		err = d.create(ctx, request, job)
	}
	if err != nil {
		return release, fmt.Errorf("submitting to Dataflow: %w", err)
	}
	d.latest = job.ID
	link := fmt.Sprintf("https://console.cloud.google.com/dataflow/jobs/%s/%s?project=%s",
		d.region, url.PathEscape(job.ID), url.QueryEscape(d.project))
	d.logger.Info(fmt.Sprintf("Dataflow job %s: %s", job.Name, link), "job_id", job.ID, "console", link)
	return release, nil
}

// rehearse has Beam turn its many flags into a request, which it gives up only in the log of a dry run.
func rehearse(ctx context.Context, pipeline *beam.Pipeline) error {
	dry := flag.Lookup("dry_run").Value
	if err := dry.Set("true"); err != nil {
		return err
	}
	// It asks about the buckets, only to warn, and would retry that for ever.
	ctx, cancel := context.WithTimeout(ctx, contactTimeout)
	defer cancel()
	_, err := dataflow.Execute(ctx, pipeline)
	return errors.Join(err, dry.Set("false"))
}

// stage uploads the binary and the graph, and points the request at them.
func (d *dataflowService) stage(ctx context.Context, pipeline *beam.Pipeline, request *api.Job) error {
	hash, err := d.workerHash()
	if err != nil {
		return err
	}
	pool := request.Environment.WorkerPools[0]
	binary := storage.Join(d.staging, "switchboard-"+hash, "worker") // Beam's container looks for that name
	pool.Packages[0].Location, pool.Packages[0].Sha256 = binary, hash
	if err := d.stageBinary(ctx, binary); err != nil {
		return err
	}
	graph, err := model(ctx, pipeline, graphx.URNEnvDocker, pool.WorkerHarnessContainerImage)
	if err != nil {
		return err
	}
	staged := protox.MustEncode(&pipepb.ArtifactUrlPayload{Url: binary, Sha256: hash})
	if err := pipelinex.ApplySdkImageOverrides(graph, jobopts.GetSdkImageOverrides()); err != nil {
		return err
	}
	if err := graphx.UpdateDefaultEnvWorkerType(graphx.URNArtifactURLType, staged, graph); err != nil {
		return err
	}
	data := protox.MustEncode(graph)
	path := d.graphPath(request.Name)
	if err := storage.WriteFile(ctx, path, data); err != nil {
		return err
	}
	sum := sha256.Sum256(data)
	changes := map[string]string{"pipelineUrl": path, "pipelineProtoHash": hex.EncodeToString(sum[:])}
	request.Environment.SdkPipelineOptions, err = withOptions(request.Environment.SdkPipelineOptions, changes)
	return err
}

func (d *dataflowService) stageBinary(ctx context.Context, path string) error {
	if _, err := storage.For(path).Stat(ctx, path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	err := storage.For(path).Create(ctx, path, func(w io.Writer) error {
		binary, err := os.Open(d.workerBinary)
		if err != nil {
			return err
		}
		defer binary.Close()
		_, err = io.Copy(w, binary)
		return err
	})
	if errors.Is(err, fs.ErrExist) { // from a run beside this one
		return nil
	}
	return err
}

// withOptions changes some of the options in a request, and keeps all else.
func withOptions(sent []byte, changes map[string]string) ([]byte, error) {
	var all, options map[string]json.RawMessage
	err := json.Unmarshal(sent, &all)
	if err = errors.Join(err, json.Unmarshal(all["options"], &options)); err != nil {
		return nil, err
	}
	for name, value := range changes {
		if options[name], err = json.Marshal(value); err != nil {
			return nil, err
		}
	}
	if all["options"], err = json.Marshal(options); err != nil {
		return nil, err
	}
	return json.Marshal(all)
}

// create may ask twice: the service answers with the active job of the same name, or refuses the same request's id.
func (d *dataflowService) create(ctx context.Context, request *api.Job, job *Job) error {
	request.ClientRequestId = job.Name
	unanswered := false
	err := retry(ctx, dataflowAttempts, func() (bool, error) {
		through, cancel := seeThrough(ctx)
		defer cancel()
		err := d.call(through, func(jobs *api.ProjectsLocationsJobsService) error {
			created, err := jobs.Create(d.project, d.region, request).Context(through).Do()
			if err == nil {
				job.ID = created.Id
			}
			return err
		})
		code := statusCode(err)
		unanswered = unanswered || err != nil && (code == 0 || code >= http.StatusInternalServerError)
		if err != nil && unanswered {
			lookErr := d.identify(through, job)
			if job.ID != "" {
				return false, nil
			}
			if lookErr != nil {
				return true, err
			}
		}
		return mayPass(err), err
	})
	if err != nil && unanswered {
		return fmt.Errorf("%w, %s: %w", ErrMaybeSubmitted, job.Name, err)
	}
	return err
}
