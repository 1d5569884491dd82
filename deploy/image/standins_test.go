package main

import (
	"archive/tar"
	"bytes"
	"debug/elf"
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-containerregistry/pkg/name"
	"github.com/google/go-containerregistry/pkg/registry"
	v1 "github.com/google/go-containerregistry/pkg/v1"
	"github.com/google/go-containerregistry/pkg/v1/empty"
	"github.com/google/go-containerregistry/pkg/v1/mutate"
	"github.com/google/go-containerregistry/pkg/v1/remote"
	"github.com/google/go-containerregistry/pkg/v1/static"
	"github.com/google/go-containerregistry/pkg/v1/tarball"
	"github.com/google/go-containerregistry/pkg/v1/types"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// startRegistry serves on loopback, to those who have the password that it puts in Docker's configuration.
// It holds base:latest for both architectures, and base:amd64 and base:arm64 for one each.
func startRegistry(t *testing.T) (host string) {
	open := registry.New(registry.Logger(log.New(io.Discard, "", 0)))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "sesame" {
			w.Header().Set("WWW-Authenticate", `Basic realm="test"`)
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		open.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	host, dir := server.Listener.Addr().String(), t.TempDir()
	t.Setenv("DOCKER_CONFIG", dir)
	config := fmt.Appendf(nil, `{"auths": {%q: {"username": "ali", "password": "sesame"}}}`, host)
	must(t, os.WriteFile(filepath.Join(dir, "config.json"), config, 0o600))

	var index v1.ImageIndex = empty.Index
	for _, arch := range []string{"amd64", "arm64"} {
		base := standInBase(t, arch)
		must(t, remote.Write(reference(t, host+"/base:"+arch), base, credentials))
		platform := &v1.Platform{OS: "linux", Architecture: arch}
		index = mutate.AppendManifests(index, mutate.IndexAddendum{Add: base, Descriptor: v1.Descriptor{Platform: platform}})
	}
	must(t, remote.WriteIndex(reference(t, host+"/base:latest"), index, credentials))
	return host
}

const certificates = "SSL_CERT_FILE=/certificates"

// standInBase runs a shell as root, so that the image must override both. Its one file is named after arch.
func standInBase(t *testing.T, arch string) v1.Image {
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	must(t, archive.WriteHeader(&tar.Header{Name: arch, Mode: 0o644}))
	must(t, archive.Close())
	base, err := mutate.ConfigFile(mutate.MediaType(empty.Image, types.OCIManifestSchema1), &v1.ConfigFile{
		OS: "linux", Architecture: arch, RootFS: v1.RootFS{Type: "layers"},
		Config: v1.Config{User: "root", Cmd: []string{"sh"}, Env: []string{certificates}},
	})
	must(t, err)
	opener := static.NewLayer(packed.Bytes(), types.OCIUncompressedLayer).Uncompressed
	layer, err := tarball.LayerFromOpener(opener, tarball.WithMediaType(types.OCILayer))
	must(t, err)
	base, err = mutate.AppendLayers(base, layer)
	must(t, err)
	return base
}

func reference(t *testing.T, text string) name.Reference {
	ref, err := name.ParseReference(text, name.StrictValidation)
	must(t, err)
	return ref
}

// standInBinary has only headers, which spares the test a cross-compilation.
func standInBinary(t *testing.T, machine elf.Machine, segment elf.ProgType) (path string) {
	header := elf.Header64{Type: uint16(elf.ET_EXEC), Machine: uint16(machine), Version: uint32(elf.EV_CURRENT), Phnum: 1}
	header.Phoff, header.Phentsize = uint64(binary.Size(header)), uint16(binary.Size(elf.Prog64{}))
	copy(header.Ident[:], append([]byte(elf.ELFMAG), byte(elf.ELFCLASS64), byte(elf.ELFDATA2LSB), byte(elf.EV_CURRENT)))
	var content bytes.Buffer
	must(t, binary.Write(&content, binary.LittleEndian, header))
	must(t, binary.Write(&content, binary.LittleEndian, elf.Prog64{Type: uint32(segment)}))
	path = filepath.Join(t.TempDir(), "binary")
	must(t, os.WriteFile(path, content.Bytes(), 0o600))
	return path
}
