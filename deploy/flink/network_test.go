//go:build flink

package flink

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// The tests' own namespace has this address on the bridge that joins their hosts.
const bridge, ourAddress = "hosts", "10.16.0.1"

// host is a network namespace with a name, an /etc/hosts and a /tmp of its own. The project is at /mnt, in place of an image.
type host struct {
	name, address string
	pid           string
}

func shell(t *testing.T, script string) {
	t.Helper()
	if out, err := exec.CommandContext(context.WithoutCancel(t.Context()), "sh", "-ec", script).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
}

// startNetwork returns hosts by name. The last knows the address of only the first.
func startNetwork(t *testing.T, names ...string) map[string]host {
	shell(t, fmt.Sprintf("ip link add %s type bridge; ip addr add %s/24 dev %[1]s; ip link set %[1]s up", bridge, ourAddress))
	t.Cleanup(func() { shell(t, "ip link del "+bridge) })
	hosts, lines := map[string]host{}, []string{"127.0.0.1 localhost"}
	for i, name := range names {
		hosts[name] = host{name: name, address: fmt.Sprintf("10.16.0.%d", 10+i)}
		lines = append(lines, hosts[name].address+" "+name)
	}
	for i, name := range names {
		if i == len(names)-1 {
			lines = lines[:2]
		}
		h, known := hosts[name], testgraph.WriteFile(t, "hosts", strings.Join(lines, "\n")+"\n")
		holder := exec.CommandContext(t.Context(), "unshare", "--net", "--mount", "--uts", "sh", "-ec",
			`mount --rbind "$1" /mnt; mount --bind "$2" /etc/hosts; mount -t tmpfs tmp /tmp; `+
				`hostname "$3"; ip link set lo up; echo; exec sleep infinity`,
			"sh", inProject("."), known, name)
		ready, err := holder.StdoutPipe()
		holder.Stderr = os.Stderr
		must(t, err)
		must(t, holder.Start())
		t.Cleanup(func() { _ = holder.Wait() })
		_, err = bufio.NewReader(ready).ReadByte()
		must(t, err)
		h.pid = strconv.Itoa(holder.Process.Pid)
		shell(t, fmt.Sprintf("ip link add to%s master %s up type veth peer name eth0 netns %[1]s; "+
			"nsenter -t %[1]s -n sh -ec 'ip addr add %[3]s/24 dev eth0; ip link set eth0 up'", h.pid, bridge, h.address))
		hosts[name] = h
	}
	return hosts
}

func (h host) command(ctx context.Context, env []string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "nsenter", slices.Concat([]string{"-t", h.pid, "--net", "--mount", "--uts"}, args)...)
	cmd.Env = append([]string{"PATH=" + os.Getenv("PATH"), "HOME=/tmp", "GCE_METADATA_HOST=127.0.0.1:1"}, env...)
	return cmd
}

// serve runs a program until the test ends, and shows the end of its log if that fails.
func (h host) serve(t *testing.T, env []string, args ...string) *os.Process {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	must(t, err)
	cmd := h.command(t.Context(), env, args...)
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = log, log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Wait()
		if t.Failed() {
			text, _ := os.ReadFile(log.Name())
			t.Logf("%s on %s:\n%s", args[0], h.name, text[max(0, len(text)-2000):])
		}
	})
	return cmd.Process
}

// path is where the test sees a file of the host.
func (h host) path(name string) string { return filepath.Join("/proc", h.pid, "root", name) }

func (h host) setLink(t *testing.T, state string) { shell(t, "ip link set to"+h.pid+" "+state) }

func (h host) listens(port string) bool {
	connection, err := net.DialTimeout("tcp", net.JoinHostPort(h.address, port), time.Second)
	return err == nil && connection.Close() == nil
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
