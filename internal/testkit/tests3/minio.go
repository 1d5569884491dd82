package tests3

import (
	"bytes"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// findMinIO looks where make minio puts it, from any folder of the project.
func findMinIO() string {
	for dir, _ := os.Getwd(); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if program, err := exec.LookPath(filepath.Join(dir, ".cache", "tools", "minio", "bin", "minio")); err == nil {
			return program
		}
	}
	return ""
}

// IsInstalled reports whether Start would find MinIO.
func IsInstalled() bool { return findMinIO() != "" }

// startMinIO returns the address of an empty server that contacts nobody.
func startMinIO(t *testing.T) string {
	program := findMinIO()
	if program == "" {
		t.Skip("MinIO is absent; make minio installs it")
	}
	var log bytes.Buffer
	for range 3 { // another test may take the port first
		dir, address := t.TempDir(), freeAddress(t)
		server := exec.Command(program, "server", "--quiet", "--address", address,
			"--certs-dir", filepath.Join(dir, "certs"), filepath.Join(dir, "data"))
		server.Env = []string{
			"HOME=" + dir, "MINIO_ROOT_USER=" + accessKey, "MINIO_ROOT_PASSWORD=" + SecretKey, "MINIO_SITE_REGION=" + Region,
			"MINIO_UPDATE=off", "MINIO_CALLHOME_ENABLE=off", "MINIO_BROWSER=off", "AWS_EC2_METADATA_DISABLED=true",
		}
		server.Stdout, server.Stderr, server.SysProcAttr = &log, &log, diesWithUs()
		testgraph.Must(t, server.Start())
		ended := make(chan struct{})
		go func() { _ = server.Wait(); close(ended) }()
		stop := func() { _ = server.Process.Kill(); <-ended }
		t.Cleanup(stop)
		if becomesReady(address, ended) {
			return address
		}
		stop()
	}
	t.Fatalf("MinIO did not start:\n%s", &log)
	return ""
}

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testgraph.Must(t, err)
	defer func() { testgraph.Must(t, listener.Close()) }()
	return listener.Addr().String()
}

func becomesReady(address string, ended <-chan struct{}) bool {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
		select {
		case <-ended:
			return false
		case <-time.After(20 * time.Millisecond):
		}
		if reply, err := http.Get("http://" + address + "/minio/health/cluster"); err == nil {
			reply.Body.Close()
			if reply.StatusCode == http.StatusOK {
				return true
			}
		}
	}
	return false
}
