//go:build flink

package flink

import (
	"bytes"
	"fmt"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testkube"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/tests3"
)

// recipe is the cluster of deploy/kubernetes with a host for each pod, and MinIO in place of its bucket.
type recipe struct {
	manifests testkube.Manifests
	store     *tests3.Storage
	// A laptop reaches the job server, but not Flink.
	launcher, laptop host
	managers         []host
	flink            flinkAt
	jobServer        *os.Process
	env              []string

	// While gate is locked, workers wait for their input. waiting counts them.
	gate    sync.RWMutex
	waiting atomic.Int64
}

const binary, clusterScript = "/mnt/bin/switchboard", "/mnt/deploy/flink/cluster.sh"

func startRecipe(t *testing.T) *recipe {
	r := &recipe{manifests: testkube.Read(t, inProject("deploy/kubernetes")), store: tests3.Start(t)}
	names := []string{"beam-job-server", "flink-jobmanager", "launcher"}
	for i := range r.manifests.Replicas("flink-taskmanager") {
		names = append(names, fmt.Sprint("flink-taskmanager-", i))
	}
	hosts := startNetwork(t, append(names, "laptop")...)
	for _, name := range names[3:] {
		r.managers = append(r.managers, hosts[name])
	}
	jobServer, jobManager := hosts[names[0]], hosts[names[1]]
	r.launcher, r.laptop, r.flink = hosts["launcher"], hosts["laptop"], flinkAt(jobManager.address)
	r.serveStore(t)

	java := func(h host, class string, args ...string) *os.Process {
		testgraph.WriteFile(t, h.path("/tmp/flink/config.yaml"), r.flinkConfig(t))
		return h.serve(t, nil, slices.Concat([]string{clusterScript, "java", class}, args)...)
	}
	java(jobManager, "org.apache.flink.runtime.entrypoint.StandaloneSessionClusterEntrypoint", "--configDir", "/tmp/flink")
	r.jobServer = java(jobServer, "org.apache.beam.runners.flink.FlinkJobServerDriver", r.args("job-server", "/etc/flink", "/tmp/flink")...)
	eventually(t, "the JobManager listens", func() bool { return jobManager.listens("8081") })
	for _, h := range r.managers {
		java(h, "org.apache.flink.runtime.taskexecutor.TaskManagerRunner", "--configDir", "/tmp/flink")
		h.serve(t, tests3.Credentials(), append([]string{binary}, r.args("worker-pool")...)...)
	}
	eventually(t, "the cluster is up", func() bool {
		return jobServer.listens(r.manifests.Flag("job-server", "job-port")) &&
			askFlink[struct{ TaskManagers int }](t, r.flink, "/overview").TaskManagers == len(r.managers)
	})
	return r
}

func (r *recipe) serveStore(t *testing.T) {
	listener, err := net.Listen("tcp", ourAddress+":0")
	must(t, err)
	server := &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		from, _, _ := net.SplitHostPort(request.RemoteAddr)
		isSender := func(h host) bool { return h.address == from }
		if strings.HasSuffix(request.URL.Path, ".parquet") && slices.ContainsFunc(r.managers, isSender) {
			r.waiting.Add(1)
			r.gate.RLock()
			r.waiting.Add(-1)
			r.gate.RUnlock()
		}
		r.store.ServeHTTP(w, request)
	})}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { must(t, server.Close()) })
	r.env = append(tests3.Credentials(), "AWS_ENDPOINT_URL=http://"+listener.Addr().String(), "AWS_REGION="+tests3.Region)
}

// flinkConfig adds to the ConfigMap what Flink's image would see to, and shortens the pause before a restart.
func (r *recipe) flinkConfig(t *testing.T) []byte {
	var local map[string]string
	text, err := os.ReadFile(inProject("deploy/flink/config.yaml"))
	must(t, err)
	must(t, yaml.Unmarshal(text, &local))
	maps.DeleteFunc(local, func(key, _ string) bool {
		return !strings.HasPrefix(key, "taskmanager.memory.") &&
			!slices.Contains([]string{"taskmanager.cpu.cores", "classloader.resolve-order", "restart-strategy.fixed-delay.delay"}, key)
	})
	settings := r.manifests.Settings("flink-config", "config.yaml")
	maps.Copy(settings, local)
	delete(settings, "taskmanager.memory.process.size")
	text, err = yaml.Marshal(settings)
	must(t, err)
	return text
}

// args are those of a container, with pairs of old and new text replaced.
func (r *recipe) args(container string, replacements ...string) (args []string) {
	for _, arg := range r.manifests.Container(container).Args {
		args = append(args, strings.NewReplacer(replacements...).Replace(arg))
	}
	return args
}

// night returns the CronJob's command for a folder of the bucket, whose name its jobs then have. The flags given replace its own.
func (r *recipe) night(t *testing.T, on host, name string, flags ...string) *exec.Cmd {
	own := slices.DeleteFunc(r.args("switchboard", "gs://BUCKET", tests3.URL(name)), func(arg string) bool {
		flag, _, _ := strings.Cut(arg, "=")
		return slices.ContainsFunc(flags, func(given string) bool { return strings.HasPrefix(given, flag+"=") })
	})
	cmd := on.command(t.Context(), r.env, slices.Concat([]string{binary}, own, []string{"--job_name", name}, flags)...)
	cmd.Stderr = new(bytes.Buffer)
	return cmd
}

// stall starts a command, and returns once its workers wait for their input, which they do until resume is called.
func (r *recipe) stall(t *testing.T, cmd *exec.Cmd) (resume func()) {
	r.gate.Lock()
	resume = sync.OnceFunc(r.gate.Unlock)
	t.Cleanup(resume)
	must(t, cmd.Start())
	eventually(t, "a worker asks for input", func() bool { return r.waiting.Load() > 0 })
	return resume
}
