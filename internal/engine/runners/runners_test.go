package runners

import (
	"regexp"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/golist"
)

func TestJobNamesAreValidAndDistinct(t *testing.T) {
	valid := regexp.MustCompile(`^[a-z]([-a-z0-9]{0,999}[a-z0-9])?$`)
	for _, prefix := range []string{"", "Nightly Run", "2026_12", "--", "ünï", strings.Repeat("x", 5000)} {
		if name := jobName(prefix, "components-2"); !valid.MatchString(name) || name == jobName(prefix, "components-2") {
			t.Errorf("%.20q gives %.80q", prefix, name)
		}
	}
}

func TestTheProductHasNoServerOfBeams(t *testing.T) {
	server := regexp.MustCompile(`/runners/(prism|universal/extworker)$`)
	for linked := range golist.Linked(t, "cmd/...", "pipelines", "transforms/...") {
		if server.MatchString(linked) {
			t.Errorf("the product links %s, which obeys anyone who reaches it", linked)
		}
	}
}

func TestWorkerOfAnotherKind(t *testing.T) {
	if err := checkSelf("linux", "amd64", dataflowArchitecture("n2-standard-4")); err != nil {
		t.Error(err)
	}
	for want, err := range map[string]error{
		"GOOS=linux GOARCH=amd64": checkSelf("darwin", "arm64", dataflowArchitecture("")),
		"GOOS=linux GOARCH=arm64": checkSelf("linux", "amd64", dataflowArchitecture("t2a-standard-4")),
	} {
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "--worker_binary") {
			t.Errorf("got %v; want the way to build with %s", err, want)
		}
	}
}

func TestWhereFlinkIsFound(t *testing.T) {
	for master, want := range map[string]string{
		"flink-jobmanager:8081": "http://flink-jobmanager:8081", "jobmanager": "http://jobmanager:8081",
		"https://flink:443": "https://flink:443",
		"127.0.0.1:9000":    "http://server:9000", "localhost": "http://server:8081", "[::1]:8081": "http://server:8081",
		"[local]": "", "[auto]": "", "": "",
	} {
		if got := flinkAddress(master, "server:8099"); got != want {
			t.Errorf("%q: got %q, want %q", master, got, want)
		}
	}
}
