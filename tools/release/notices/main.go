// Command notices writes the licences and notices of all that is linked into a binary.
//
//	go run ./tools/release/notices -o THIRD-PARTY-NOTICES.txt bin/switchboard
//
// It takes the platform and the build tags from the binary, and fails if a module has no licence.
package main

import (
	"bytes"
	"debug/buildinfo"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
)

func main() {
	output := flag.String("o", "THIRD-PARTY-NOTICES.txt", "the `FILE` to write")
	flag.Parse()
	if err := run(flag.Arg(0), *output); err != nil {
		fmt.Fprintln(os.Stderr, "notices:", err)
		os.Exit(1)
	}
}

func run(binary, output string) error {
	build, err := buildinfo.ReadFile(binary)
	if err != nil {
		return err
	}
	modules, err := linkedModules(build)
	if err != nil {
		return err
	}
	text, err := compose(modules)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(output), 0o777); err != nil {
		return err
	}
	return os.WriteFile(output, text, 0o666)
}

// linkedModules returns the standard library and then the dependencies, each with the packages that are used.
func linkedModules(build *debug.BuildInfo) ([]module, error) {
	list := exec.Command("go", "list", "-deps", "-json=Dir,Root,Standard,Module")
	list.Env, list.Stderr = os.Environ(), os.Stderr
	for _, setting := range build.Settings {
		switch setting.Key {
		case "-tags":
			list.Args = append(list.Args, "-tags="+setting.Value)
		case "GOOS", "GOARCH", "CGO_ENABLED":
			list.Env = append(list.Env, setting.Key+"="+setting.Value)
		}
	}
	list.Args = append(list.Args, build.Path)
	listed, err := list.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	modules := []module{{name: "The Go standard library " + build.GoVersion}}
	for _, used := range build.Deps {
		modules = append(modules, module{name: used.Path + " " + used.Version})
	}
	for packages := json.NewDecoder(bytes.NewReader(listed)); packages.More(); {
		var p struct {
			Dir, Root string
			Standard  bool
			Module    struct{ Path, Version, Dir string }
		}
		if err := packages.Decode(&p); err != nil {
			return nil, err
		}
		name := p.Module.Path + " " + p.Module.Version
		switch at := slices.IndexFunc(modules, func(m module) bool { return m.name == name }); {
		case p.Standard:
			modules[0].root, modules[0].packages = p.Root, append(modules[0].packages, p.Dir)
		case at >= 0:
			modules[at].root, modules[at].packages = p.Module.Dir, append(modules[at].packages, p.Dir)
		case p.Module.Path != build.Main.Path:
			return nil, errors.New("the binary was built from other source than this: it lacks " + strings.TrimSpace(name))
		}
	}
	return modules, nil
}
