package worker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/apache/beam/sdks/v2/go/container/tools"
	beamruntime "github.com/apache/beam/sdks/v2/go/pkg/beam/core/runtime"
	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	jobpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/jobmanagement_v1"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/grpcx"
)

// order is a runner's request for a worker. Its provision service may fill in the other endpoints.
type order struct{ id, provision, control, logging, artifacts string }

// program is a worker that is ready to start.
type program struct {
	// binary stays open, so a download needs no name, and no way of ending can leave it behind.
	binary    *os.File
	args, env []string
}

func (p program) path() string {
	if runtime.GOOS != "linux" {
		return p.binary.Name()
	}
	// Its own name is what ps should show.
	name, _ := os.Executable()
	named, nameErr := os.Stat(name)
	if open, err := p.binary.Stat(); nameErr == nil && err == nil && os.SameFile(named, open) {
		return name
	}
	return fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), p.binary.Fd())
}

// boot becomes the worker, so that there is no child for Flink to leave running when it kills this process.
func boot(args []string) error {
	given := map[string]string{}
	for _, arg := range args {
		name, value, _ := strings.Cut(arg, "=")
		given[name] = value
	}
	const mayFetch = true // the job has chosen this very command, and could have chosen any
	ready, err := prepare(context.Background(), order{
		given["--id"], given["--provision_endpoint"], given["--control_endpoint"],
		given["--logging_endpoint"], given["--artifact_endpoint"],
	}, mayFetch)
	if err != nil {
		return err
	}
	defer ready.binary.Close()
	return syscall.Exec(ready.path(), ready.args, ready.env)
}

// self is this very binary, even after another has been installed in its place.
var self = sync.OnceValue(func() string {
	if path, err := os.Executable(); err == nil && runtime.GOOS != "linux" {
		return path
	}
	return "/proc/self/exe"
})

var ownHash = sync.OnceValues(func() (string, error) { return Hash(self()) })

func prepare(ctx context.Context, o order, mayFetch bool) (ready program, err error) {
	const longest = 10 * time.Minute
	ctx, cancel := context.WithTimeout(grpcx.WriteWorkerID(ctx, o.id), longest)
	defer cancel()
	info, err := tools.ProvisionInfo(ctx, o.provision)
	if err != nil {
		return ready, fmt.Errorf("asking the runner at %s about the job: %w", o.provision, err)
	}
	var options struct {
		Go beamruntime.RawOptions `json:"beam:option:go_options:v1"`
	}
	if err := tools.ProtoToOptions(info.GetPipelineOptions(), &options); err != nil {
		return ready, err
	}
	text, err := json.Marshal(options)
	if err != nil {
		return ready, err
	}
	ready.args = []string{
		"switchboard", "--worker=true", "--id=" + o.id, "--options=" + string(text),
		"--control_endpoint=" + cmp.Or(info.GetControlEndpoint().GetUrl(), o.control),
		"--logging_endpoint=" + cmp.Or(info.GetLoggingEndpoint().GetUrl(), o.logging),
	}
	ready.env = append(os.Environ(),
		statusVariable+"="+info.GetStatusEndpoint().GetUrl(),
		capabilitiesVariable+"="+strings.Join(info.GetRunnerCapabilities(), " "))

	own, err := ownHash()
	if err != nil {
		return ready, err
	}
	wanted := options.Go.Options[HashOption]
	switch {
	case wanted == "":
		return ready, errors.New("the job does not say which binary it is for; set the pipeline option " + HashOption +
			" to the SHA-256 of its --worker_binary, in hexadecimal")
	case wanted == own:
		ready.binary, err = os.Open(self())
		return ready, err
	case mayFetch:
		ready.binary, err = download(ctx, cmp.Or(info.GetArtifactEndpoint().GetUrl(), o.artifacts), info, wanted)
	default:
		err = errors.New("the pool fetches none unless it is started with --fetch")
	}
	if err != nil {
		return ready, fmt.Errorf("the job is for another binary than the workers' (SHA-256 %.12s, not %.12s), and %w; "+
			"install the launcher's on the workers, or else leave out --workers-have-binary "+
			"and share the job server's --artifacts-dir with the TaskManagers", wanted, own, err)
	}
	return ready, nil
}

func download(ctx context.Context, endpoint string, info *fnpb.ProvisionInfo, wanted string) (*os.File, error) {
	if len(info.GetDependencies()) == 0 {
		return nil, errors.New("it has uploaded none")
	}
	file, err := os.CreateTemp("", "switchboard-worker-")
	if err != nil {
		return nil, fmt.Errorf("there is no room for it: %w", err)
	}
	defer file.Close() // a file that is open for writing cannot be run
	if runtime.GOOS == "linux" {
		os.Remove(file.Name())
	}
	if err := errors.Join(file.Chmod(0o700), fetch(ctx, endpoint, info, file)); err != nil {
		first, _, _ := strings.Cut(err.Error(), "\n")
		return nil, errors.New("that cannot be fetched: " + first)
	}
	path := program{binary: file}.path()
	got, err := Hash(path)
	if err != nil {
		return nil, err
	}
	if got != wanted {
		return nil, fmt.Errorf("what it has uploaded is not that binary (SHA-256 %.12s)", got)
	}
	return os.Open(path)
}

func fetch(ctx context.Context, endpoint string, info *fnpb.ProvisionInfo, to io.Writer) error {
	const toConnect = 10 * time.Second
	connection, err := grpcx.Dial(ctx, endpoint, toConnect)
	if err != nil {
		return err
	}
	defer connection.Close()
	request := &jobpb.GetArtifactRequest{Artifact: info.GetDependencies()[0]}
	chunks, err := jobpb.NewArtifactRetrievalServiceClient(connection).GetArtifact(ctx, request)
	for err == nil {
		var chunk *jobpb.GetArtifactResponse
		if chunk, err = chunks.Recv(); err == nil {
			_, err = to.Write(chunk.Data)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
