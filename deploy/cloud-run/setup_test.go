// Package cloudrun tests setup.sh against a stand-in for gcloud.
package cloudrun

import (
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"
)

var usual = []string{"acme", "europe-west1", "payments", "registry.test/switchboard@sha256:0123"}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// setUp runs the script on c. Its PATH has only what it needs, so it cannot find a real gcloud.
func (c *cloud) setUp(t *testing.T, args ...string) (status int, said string) {
	t.Helper()
	dir := t.TempDir()
	self, err := os.Executable()
	must(t, err)
	for _, name := range []string{"gcloud", "sleep"} {
		must(t, os.Symlink(self, filepath.Join(dir, name)))
	}
	for _, name := range []string{"bash", "dirname", "mktemp", "rm"} {
		path, err := exec.LookPath(name)
		must(t, err)
		must(t, os.Symlink(path, filepath.Join(dir, name)))
	}
	if c.Heard == nil {
		c.Heard = map[string]int{}
	}
	state := filepath.Join(dir, "cloud.json")
	must(t, c.save(state))
	// Looking at the files makes Go's cache of test results notice a change to them.
	for _, name := range []string{"setup.sh", "job.yaml"} {
		_, err := os.Stat(name)
		must(t, err)
	}
	cmd := exec.CommandContext(t.Context(), "./setup.sh", args...)
	cmd.Env = []string{"PATH=" + dir, "TMPDIR=" + dir, stateVariable + "=" + state}
	out, _ := cmd.CombinedOutput()
	*c, err = load(state)
	must(t, err)
	return cmd.ProcessState.ExitCode(), string(out)
}

func (c *cloud) mustSetUp(t *testing.T, args ...string) made {
	t.Helper()
	if status, said := c.setUp(t, args...); status != 0 {
		t.Fatalf("got status %d and\n%s", status, said)
	}
	return c.Made
}

func TestSecondRunChangesNothing(t *testing.T) {
	var c cloud
	first := c.mustSetUp(t, usual...)
	if len(first.Accounts) != 3 || len(first.Bindings) != 7 || first.Job == "" ||
		!strings.Contains(first.Trigger, "/projects/acme/locations/europe-west1/jobs/switchboard:run") {
		t.Fatalf("got %+v", first)
	}
	if second := c.mustSetUp(t, usual...); !reflect.DeepEqual(first, second) || c.Now != 0 {
		t.Errorf("got %+v after %d s; want %+v at once", second, c.Now, first)
	}
	c.Made.Job, c.Made.Trigger = "another image", "another hour"
	if third := c.mustSetUp(t, usual...); !reflect.DeepEqual(first, third) {
		t.Errorf("got %+v; want the job and its trigger brought up to date", third)
	}
}

func TestWaitsForNewAccounts(t *testing.T) {
	want := new(cloud).mustSetUp(t, usual...)
	slow := cloud{Delay: 20}
	if got := slow.mustSetUp(t, usual...); !reflect.DeepEqual(got, want) || slow.Now < len(unknownAccount)*slow.Delay {
		t.Errorf("got %+v after %d s; want %+v", got, slow.Now, want)
	}
}

func TestRefusalIsShownAndALaterRunFinishes(t *testing.T) {
	want := new(cloud).mustSetUp(t, usual...)
	for _, refusal := range []struct {
		command, message string
		least, most      int // seconds of waiting
	}{
		{"iam service-accounts create", "PERMISSION_DENIED: Permission iam.serviceAccounts.create is required", 0, 0},
		{"storage buckets", "gs://payments not found: 404.", 0, 0},
		{"run jobs replace", "ALREADY_EXISTS: Resource 'switchboard' already exists.", 0, 0},
		{"scheduler jobs create", "INVALID_ARGUMENT: Location must be one of those listed", 0, 0},
		// These words may also mean a new account.
		{"run jobs replace", unknownAccount["run"], 420, 600},
	} {
		c := cloud{Refused: map[string]string{refusal.command: refusal.message}}
		status, said := c.setUp(t, usual...)
		if status != 1 || !strings.Contains(said, refusal.message) || !strings.Contains(said, "gave up on: gcloud "+refusal.command) ||
			c.Now < refusal.least || c.Now > refusal.most || c.Made.Trigger != "" {
			t.Errorf("%s: got status %d after %d s, and\n%s", refusal.message, status, c.Now, said)
		}
		c.Refused = nil
		if got := c.mustSetUp(t, usual...); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the next run made %+v; want %+v", refusal.message, got, want)
		}
	}
}

func TestValuesMayContainPlaceholders(t *testing.T) {
	template, err := os.ReadFile("job.yaml")
	must(t, err)
	args := []string{"my-BUCKET-REGION", "IMAGE-1", "PROJECT.IMAGE", "registry.test/a:PROJECT-BUCKET"}
	want := strings.NewReplacer("PROJECT", args[0], "REGION", args[1], "BUCKET", args[2], "IMAGE", args[3]).Replace(string(template))
	if got := new(cloud).mustSetUp(t, args...).Job; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestWrongUsageMakesNothing(t *testing.T) {
	for _, args := range [][]string{usual[:3], {"acme", "r", "gs://payments", "i"}, {"", "r", "b", "i"}, {"acme", "r", "b", "an image"}} {
		var c cloud
		if status, said := c.setUp(t, args...); status != 2 || !strings.HasPrefix(said, "usage:") || c.Made.Accounts != nil {
			t.Errorf("%q: got status %d and %s", args, status, said)
		}
	}
}

// Cloud Run kills a task ten seconds after SIGTERM, which is too soon to cancel a job, and starts the next night's run regardless.
func TestDeadlinesOfTheJob(t *testing.T) {
	text, err := os.ReadFile("job.yaml")
	must(t, err)
	setting := func(prefix, unit string) time.Duration {
		found := regexp.MustCompile(prefix + `(\w+)`).FindSubmatch(text)
		if found == nil {
			t.Fatalf("job.yaml lacks %s", prefix)
		}
		value, err := time.ParseDuration(string(found[1]) + unit)
		must(t, err)
		return value
	}
	own, task, tries := setting("--timeout=", ""), setting("timeoutSeconds: ", "s"), setting("maxRetries: ", "ns")+1
	if own+time.Minute > task || tries*task >= 24*time.Hour {
		t.Errorf("got %d tries of %v, with --timeout=%v", tries, task, own)
	}
}
