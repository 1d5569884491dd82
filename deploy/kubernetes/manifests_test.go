// Package kubernetes tests that the manifests agree with each other, which no schema can tell.
package kubernetes

import (
	"net"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testkube"
)

type deployment struct {
	testkube.Manifests
	flink                            map[string]string
	launcher, jobServer, taskManager testkube.Pod
}

func read(t *testing.T) deployment {
	m := testkube.Read(t, ".")
	return deployment{
		Manifests:   m,
		flink:       m.Settings("flink-config", "config.yaml"),
		launcher:    m.Object("CronJob", "switchboard").Pod(),
		jobServer:   m.Object("Deployment", "beam-job-server").Pod(),
		taskManager: m.Object("Deployment", "flink-taskmanager").Pod(),
	}
}

func parse[T int | uint64 | time.Duration](t *testing.T, parser func(string) (T, error), text string) T {
	t.Helper()
	value, err := parser(text)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

// admits reports whether a rule of the NetworkPolicy lets the pod in.
func (d deployment) admits(from testkube.Pod, port int) bool {
	for _, rule := range d.Object("NetworkPolicy", "switchboard-cluster").Spec.Ingress {
		known := len(rule.From) == 0
		for _, peer := range rule.From {
			known = known || peer.PodSelector == nil || peer.PodSelector.Picks(from)
		}
		if known && (len(rule.Ports) == 0 || slices.Contains(rule.Ports, testkube.Port{Port: port})) {
			return true
		}
	}
	return false
}

func TestEveryAddressLeadsToItsListener(t *testing.T) {
	d := read(t)
	master, manager := d.Flag("job-server", "flink-master"), d.flink["jobmanager.rpc.address"]
	jobPort, artifactPort := d.Flag("job-server", "job-port"), d.Flag("job-server", "artifact-port")
	for name, call := range map[string]struct {
		from                      testkube.Pod
		address, server, listenOn string
	}{
		"submit":     {d.launcher, d.Flag("switchboard", "endpoint"), "beam-job-server", jobPort},
		"upload":     {d.launcher, d.Flag("job-server", "job-host") + ":" + artifactPort, "beam-job-server", artifactPort},
		"cancel":     {d.launcher, master, "flink-jobmanager", d.flink["rest.port"]},
		"run":        {d.jobServer, master, "flink-jobmanager", d.flink["rest.port"]},
		"register":   {d.taskManager, manager + ":" + d.flink["jobmanager.rpc.port"], "flink-jobmanager", d.flink["jobmanager.rpc.port"]},
		"fetch jars": {d.taskManager, manager + ":" + d.flink["blob.server.port"], "flink-jobmanager", d.flink["blob.server.port"]},
	} {
		host, digits, err := net.SplitHostPort(call.address)
		if err != nil || digits != call.listenOn {
			t.Fatalf("%s: calls %s, but %s listens on %s", name, call.address, call.server, call.listenOn)
		}
		port, service := parse(t, strconv.Atoi, digits), d.Object("Service", host).Spec
		if !slices.Contains(service.Ports, testkube.Port{Port: port}) {
			t.Errorf("%s: Service %s lacks port %d", name, host, port)
		}
		var picked []string
		for _, object := range d.Objects {
			if service.Selector.Picks(object.Pod()) {
				picked = append(picked, object.Metadata.Name)
			}
		}
		if !slices.Equal(picked, []string{call.server}) || d.Replicas(call.server) != 1 {
			t.Errorf("%s: Service %s leads to %v; want the one pod of %s", name, host, picked, call.server)
		}
		if !d.admits(call.from, port) {
			t.Errorf("%s: the NetworkPolicy blocks %s", name, call.address)
		}
		if d.admits(testkube.Pod{}, port) {
			t.Errorf("%s: the NetworkPolicy opens %s to any pod", name, call.address)
		}
	}
}

func TestDeploymentsOwnTheirPodsAndAreGuarded(t *testing.T) {
	d := read(t)
	policy := d.Object("NetworkPolicy", "switchboard-cluster").Spec.PodSelector
	for _, object := range d.Objects {
		if object.Kind == "Deployment" && (!object.Spec.Selector.Picks(object.Pod()) || !policy.Picks(object.Pod())) {
			t.Errorf("the pods of %s escape its selector or the NetworkPolicy", object.Metadata.Name)
		}
	}
}

func TestEveryJavaProcessSeesTheConfiguration(t *testing.T) {
	d := read(t)
	for _, process := range []struct{ deployment, container, dir string }{
		{"flink-jobmanager", "jobmanager", "/opt/flink/conf"},
		{"flink-taskmanager", "taskmanager", "/opt/flink/conf"},
		{"beam-job-server", "job-server", d.Flag("job-server", "flink-conf-dir")},
	} {
		volumes := d.Object("Deployment", process.deployment).Pod().Spec.Volumes
		i := slices.IndexFunc(volumes, func(v testkube.Volume) bool { return v.ConfigMap.Name == "flink-config" })
		if i < 0 {
			t.Fatalf("%s has no volume of flink-config", process.deployment)
		}
		whole := testkube.Mount{Name: volumes[i].Name, MountPath: process.dir}
		file := testkube.Mount{Name: volumes[i].Name, MountPath: path.Join(process.dir, "config.yaml"), SubPath: "config.yaml"}
		if mounts := d.Container(process.container).VolumeMounts; !slices.Contains(mounts, whole) && !slices.Contains(mounts, file) {
			t.Errorf("%s mounts %v, and has no config.yaml in %s", process.container, mounts, process.dir)
		}
	}
}

func TestWorkersSuitTheLauncher(t *testing.T) {
	d := read(t)
	pool, launcher := d.Container("worker-pool"), d.Container("switchboard")
	if !slices.ContainsFunc(d.taskManager.Spec.Containers, func(c testkube.Container) bool { return c.Name == pool.Name }) {
		t.Error("the pool is not in the TaskManager's pod")
	}
	kind, address := d.Flag("switchboard", "environment_type"), d.Flag("switchboard", "environment_config")
	if kind != "EXTERNAL" || address != d.Flag("worker-pool", "listen") {
		t.Errorf("the launcher wants %s workers at %s, and the pool runs %v", kind, address, pool.Args)
	}
	if allowed, user := d.Flag("worker-pool", "allow-uid"), d.Container("taskmanager").Security.User; allowed != strconv.Itoa(user) {
		t.Errorf("the pool obeys user %s, and the TaskManager runs as %d", allowed, user)
	}
	// The job server shares no folder with the TaskManagers, so an uploaded binary would not arrive.
	if pool.Image != launcher.Image || !slices.Contains(launcher.Args, "--workers-have-binary") {
		t.Errorf("the pool's image is %s and the launcher's %s; want one image and --workers-have-binary", pool.Image, launcher.Image)
	}
	account := d.Object("ServiceAccount", d.launcher.Spec.ServiceAccountName).Metadata.Name
	if got := d.taskManager.Spec.ServiceAccountName; got != account {
		t.Errorf("the workers' account is %q; want %q", got, account)
	}
	slots := parse(t, strconv.Atoi, d.flink["taskmanager.numberOfTaskSlots"])
	if got, want := parse(t, strconv.Atoi, d.Flag("switchboard", "parallelism")), slots*d.Replicas("flink-taskmanager"); got != want {
		t.Errorf("--parallelism is %d on %d slots", got, want)
	}
	need := uint64(slots) * parse(t, humanize.ParseBytes, d.Flag("switchboard", "memory")) * 3 / 2
	if limit := pool.Resources.Limits.Memory; parse(t, humanize.ParseBytes, limit) < need {
		t.Errorf("the pool may use %s; want %s", limit, humanize.IBytes(need))
	}
}

func TestFlinkFitsItsContainers(t *testing.T) {
	d := read(t)
	_, beam, _ := strings.Cut(d.Container("job-server").Image, "beam_flink")
	version, _, _ := strings.Cut(beam, "_")
	for _, name := range []string{"jobmanager", "taskmanager"} {
		container := d.Container(name)
		// Flink's units are binary.
		size := d.flink[name+".memory.process.size"] + "ib"
		if limit := container.Resources.Limits.Memory; parse(t, humanize.ParseBytes, size) > parse(t, humanize.ParseBytes, limit) {
			t.Errorf("%s takes %s of %s", name, size, limit)
		}
		if !strings.HasPrefix(container.Image, "flink:"+version+".") {
			t.Errorf("%s runs %s, and the job server is for Flink %s", name, container.Image, version)
		}
	}
}

func TestNoNightBlocksTheNext(t *testing.T) {
	d := read(t)
	seconds := func(n int) time.Duration { return time.Duration(n) * time.Second }
	cron := d.Object("CronJob", "switchboard").Spec
	if !regexp.MustCompile(`^\d+ \d+ \* \* \*$`).MatchString(cron.Schedule) || cron.ConcurrencyPolicy != "Forbid" {
		t.Fatalf("got schedule %q and policy %q; want one run a day, and one at a time", cron.Schedule, cron.ConcurrencyPolicy)
	}
	const cancelling, longestBackoff = 30 * time.Second, 6 * time.Minute
	job, grace := cron.JobTemplate.Spec, seconds(d.launcher.Spec.TerminationGracePeriodSeconds)
	if grace <= cancelling {
		t.Errorf("a grace period of %v leaves no time to cancel the job", grace)
	}
	try := parse(t, time.ParseDuration, d.Flag("switchboard", "timeout")) + cancelling + longestBackoff
	deadline, late := seconds(job.ActiveDeadlineSeconds), seconds(cron.StartingDeadlineSeconds)
	if tries := job.BackoffLimit + 1; deadline < time.Duration(tries)*try {
		t.Errorf("a deadline of %v cuts short %d tries of %v", deadline, tries, try)
	}
	if late == 0 || late+deadline+grace >= 24*time.Hour {
		t.Errorf("a run that starts up to %v late and lasts %v can meet the next", late, deadline+grace)
	}
	if d.flink["restart-strategy.type"] != "fixed-delay" || parse(t, strconv.Atoi, d.flink["restart-strategy.fixed-delay.attempts"]) < 1 {
		t.Errorf("Flink must restart a job, and only so often; it has %v", d.flink)
	}
}
