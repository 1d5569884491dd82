package storage

import (
	"cmp"
	"context"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
)

// mount is a kind of file system, by what can be believed of it.
type mount int

const (
	// unknownMount, such as FUSE or SMB, may make up inodes, and give each host a change time of its own.
	unknownMount mount = iota
	// ownMount is on this host, and keeps its inodes.
	ownMount
	// layeredMount is a container's. It is on this host, but an image has other change times wherever it is unpacked.
	layeredMount
	// servedMount is NFS, which shows every host the server's change times.
	servedMount
)

// mountOf is a variable so that tests can be on any file system.
var mountOf = askMount

// IsOnThisHost reports whether a file is known not to be mounted from another host.
func IsOnThisHost(path string, info fs.FileInfo) bool {
	kind := mountOf(path, info)
	return kind == ownMount || kind == layeredMount
}

// workFolder tells our work files from an input that merely ends as they do.
var workFolder = regexp.MustCompile(`/(_switchboard|switchboard-[a-z2-7]{10})/`)

// describeFile leaves out the device's number, which differs between hosts and between mounts.
func describeFile(path string, info fs.FileInfo) File {
	file := File{Path: path, Size: info.Size(), Version: info.ModTime().UnixNano()}
	if strings.HasSuffix(path, WorkSuffix) && workFolder.MatchString(filepath.ToSlash(path)) {
		return file
	}
	file.Changed, file.Inode = changeAndInode(path, info)
	if mountOf(path, info) != ownMount {
		file.Inode = 0
	}
	return file
}

// written is the part of a version that a rename, a chmod and cp -p keep.
func (f File) written() File {
	f.Changed, f.Inode = 0, 0
	return f
}

// isPinned reports whether an open file is the version that was pinned. A worker may have another view
// of it than the launcher, so it compares what both must agree on. The launcher compares the rest when the jobs have ended.
func isPinned(ctx context.Context, pinned File, info fs.FileInfo) bool {
	now := describeFile(pinned.Path, info)
	isLauncher := cmp.Or(AccessOf(ctx).Launcher, thisProcess) == thisProcess
	switch {
	case isLauncher || now.Inode != 0 && pinned.Inode != 0:
		return now == pinned
	case mountOf(pinned.Path, info) == servedMount && now.Changed != pinned.Changed:
		return false
	}
	return now.written() == pinned.written()
}
