// Package release says which switchboard a program holds.
package release

import (
	"cmp"
	_ "embed" // for version.txt, which the wheel's build reads too
	"runtime/debug"
	"slices"
	"strings"
)

const module = "github.com/switchboard-dynamics/switchboard"

//go:embed version.txt
var number string

// commit is set by the linker, since Go records none under -buildvcs=false or in a second work tree.
var commit string

// Version identifies this program's source by one semantic version, such as v0.1.0+6d4b46e0f1a2.
// The commit ends in .dirty if files had been changed since, and is left out if unknown.
func Version() string {
	info, _ := debug.ReadBuildInfo()
	return describe(cmp.Or(info, new(debug.BuildInfo)), commit)
}

func describe(info *debug.BuildInfo, commit string) string {
	if at := slices.IndexFunc(info.Deps, func(m *debug.Module) bool { return m.Path == module && m.Replace == nil }); at >= 0 {
		return info.Deps[at].Version
	}
	if info.Main.Path == module { // else the commit on record is that of somebody else's program
		commit = cmp.Or(commit, recordedCommit(info.Settings))
	}
	return strings.TrimSuffix("v"+strings.TrimSpace(number)+"+"+commit, "+")
}

func recordedCommit(settings []debug.BuildSetting) string {
	const digits = 12
	at := slices.IndexFunc(settings, func(s debug.BuildSetting) bool { return s.Key == "vcs.revision" })
	if at < 0 {
		return ""
	}
	short := settings[at].Value[:min(len(settings[at].Value), digits)]
	if slices.Contains(settings, debug.BuildSetting{Key: "vcs.modified", Value: "true"}) {
		return short + ".dirty"
	}
	return short
}
