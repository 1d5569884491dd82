package main

import (
	"archive/tar"
	"bytes"
	"debug/elf"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/remote"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/types"
	"github.com/google/go-containerregistry/pkg/v1/validate"
)

// unpack checks what every image must have, and returns the path of its entrypoint among its unpacked files.
func unpack(t *testing.T, built v1.Image, arch string) (entrypoint string) {
	t.Helper()
	file, err := built.ConfigFile()
	must(t, err)
	if c := file.Config; file.Architecture != arch || !slices.Equal(c.Entrypoint, []string{"/switchboard"}) || c.Cmd != nil ||
		c.User != "65532:65532" || !slices.Contains(c.Env, certificates) {
		t.Fatalf("for %s, got %s and %+v", arch, file.Architecture, c)
	}
	root, files := t.TempDir(), mutate.Extract(built)
	defer files.Close()
	for archive := tar.NewReader(files); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		content, err := io.ReadAll(archive)
		must(t, err)
		// The image's user owns no file, so we take only the rights of others.
		must(t, os.WriteFile(filepath.Join(root, header.Name), content, os.FileMode(header.Mode&0o7)<<6))
	}
	if _, err := os.Stat(filepath.Join(root, arch)); err != nil {
		t.Errorf("the image lacks its base's file: %v", err)
	}
	return filepath.Join(root, file.Config.Entrypoint[0])
}

func pull(t *testing.T, pushed, arch string) v1.Image {
	platform := v1.Platform{OS: "linux", Architecture: arch}
	built, err := remote.Image(reference(t, strings.TrimSpace(pushed)), credentials, remote.WithPlatform(platform))
	must(t, err)
	return built
}

func TestMakePushesAnImageThatRuns(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the image's binary is for Linux")
	}
	host := startRegistry(t)
	// -trimpath would compile every package again.
	cmd := exec.CommandContext(t.Context(), "make", "--silent", "--no-print-directory", "-C", "../..", "image", "IMAGE_BUILD_FLAGS=",
		"ARCHES="+runtime.GOARCH, "IMAGE_DIR="+t.TempDir(), "BASE="+host+"/base:latest", "PUSH="+host+"/switchboard:test")
	cmd.Stderr = t.Output()
	pushed, err := cmd.Output()
	must(t, err)

	binary := unpack(t, pull(t, string(pushed), runtime.GOARCH), runtime.GOARCH)
	cmd = exec.CommandContext(t.Context(), binary, "drivers", "--quiet", "../../testdata/sample.csv")
	cmd.Env, cmd.Stderr = []string{certificates}, t.Output()
	if got, err := cmd.Output(); err != nil || string(got) != "ada\ndev\nfay\nivy\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestEachArchitectureGetsItsBinaryAndBase(t *testing.T) {
	host, dir := startRegistry(t), t.TempDir()
	binaries := map[string]string{
		"amd64": standInBinary(t, elf.EM_X86_64, elf.PT_LOAD), "arm64": standInBinary(t, elf.EM_AARCH64, elf.PT_LOAD),
	}
	var pushed [2]strings.Builder
	for i := range pushed {
		images, err := buildAll(host+"/base:latest", []string{binaries["amd64"], binaries["arm64"]})
		must(t, err)
		must(t, push(&pushed[i], images, host+"/switchboard:test"))
		must(t, save(io.Discard, images, dir))
	}
	if first, second := pushed[0].String(), pushed[1].String(); first != second || !strings.HasPrefix(first, host+"/switchboard@sha256:") {
		t.Errorf("two builds gave %s and %s; want one digest", first, second)
	}
	for arch, path := range binaries {
		want, err := os.ReadFile(path)
		must(t, err)
		saved, err := tarball.ImageFromPath(filepath.Join(dir, "switchboard-"+arch+".tar"), nil)
		must(t, err)
		pulled := pull(t, host+"/switchboard:test", arch)
		for _, built := range []v1.Image{saved, pulled} {
			must(t, validate.Image(built))
			if got, err := os.ReadFile(unpack(t, built, arch)); err != nil || !bytes.Equal(got, want) {
				t.Errorf("the image for %s has another binary: %v", arch, err)
			}
		}
		manifest, err := pulled.Manifest()
		must(t, err)
		if got := manifest.Layers[1].MediaType; got != types.OCILayer {
			t.Errorf("an OCI base got a layer of type %s", got)
		}
	}
}

func TestRefusals(t *testing.T) {
	host := startRegistry(t)
	for want, c := range map[string]struct{ base, binary string }{
		"not static":                  {"latest", standInBinary(t, elf.EM_X86_64, elf.PT_INTERP)},
		"not amd64 or arm64":          {"latest", standInBinary(t, elf.EM_RISCV, elf.PT_LOAD)},
		"no binary for Linux":         {"latest", "go.mod"},
		"the base is for linux/amd64": {"amd64", standInBinary(t, elf.EM_AARCH64, elf.PT_LOAD)},
	} {
		if _, err := buildAll(host+"/base:"+c.base, []string{c.binary}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
	if err := push(io.Discard, nil, host+"/switchboard"); err == nil || !strings.Contains(err.Error(), "REPOSITORY:TAG") {
		t.Errorf("a name without a tag gave %v", err)
	}
}
