package textstream

import (
	"archive/zip"
	"context"
	"errors"
	"io"
	"path"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// OpenZip reads the directory of a zip archive.
func OpenZip(ctx context.Context, file storage.File) (*zip.Reader, error) {
	archive, err := zip.NewReader(storage.ReaderAt(ctx, file), file.Size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is extracted
		return nil, (&Stream{source: Source{File: file, Compression: "zip"}}).explain(err)
	}
	return archive, nil
}

// Members names the files in a file that starts as a zip archive does.
func Members(ctx context.Context, file storage.File, start []byte) (names []string, err error) {
	if compressionOf(start) != "zip" {
		return nil, nil
	}
	archive, err := OpenZip(ctx, file)
	if err != nil {
		return nil, err
	}
	for _, member := range archive.File {
		names = append(names, member.Name)
	}
	return names, nil
}

// openMember opens the one graph in an archive, and records its name.
func (s *Stream) openMember(ctx context.Context) error {
	file := s.source.File
	archive, err := OpenZip(ctx, file)
	if err != nil {
		return err
	}
	var members []*zip.File
	var names []string
	for _, member := range archive.File {
		if member.Name == "[Content_Types].xml" || member.Name == "mimetype" {
			return fault.New(file.Path, "this is a spreadsheet or document; save the edge table as CSV")
		}
		if !member.FileInfo().IsDir() && !strings.HasPrefix(member.Name, "__MACOSX/") && !IsCompanion(path.Base(member.Name)) {
			members, names = append(members, member), append(names, member.Name)
		}
	}
	if len(members) != 1 {
		return fault.New(file.Path, "a zip archive must hold one graph, and this holds %d files; unpack it and name the one to read (%s)",
			len(members), fault.List(names))
	}
	member, err := members[0].Open()
	if err != nil {
		return err
	}
	s.reader, s.closers, s.source.Member = member, []io.Closer{member}, names[0]
	return nil
}

var (
	// markers are what writers of tables leave beside them, and the folders and files of our own results.
	markers = regexp.MustCompile(`(?i)^_((success|started|committed|temporary)([_-][^.]*)?|(task_)?tmp\.[-\d].*|(common_)?metadata|` +
		`delta_log|spark_metadata|impala_insert_staging|switchboard|state|earlier|nodes|summary\.json|.*\.switchboard)$|` +
		`\.crc$|_\$folder\$$`)
	// furniture comes with a download or a desktop.
	furniture = regexp.MustCompile(`(?i)^(readme(\..*)?|licen[cs]e(\.(txt|md|rst|html|pdf))?|` +
		`thumbs\.db|desktop\.ini|\._.*|__macosx|__pycache__)$`)
	// DataExtension is what differs between two forms of one graph. CompressionExtension may follow it.
	DataExtension = regexp.MustCompile(`(?i)(\.(parquet|pq|csv|tsv|txt|jsonl?|ndjson|feather|arrow|xlsx|` +
		`graphml|gml|gexf|net|mtx|sif|dot|gv|npz|edgelist)|_(net|flow)\.tntp)$`)
	// CompressionExtension matches the end of the name of a packed file.
	CompressionExtension = regexp.MustCompile(`(?i)\.(gz|gzip|zst|bz2|xz|zip)$`)
)

// IsCompanion reports whether a file or folder of this name, found beside data, is surely not data.
func IsCompanion(name string) bool {
	isSetting := strings.HasPrefix(name, ".") && !DataExtension.MatchString(CompressionExtension.ReplaceAllString(name, ""))
	return isSetting || markers.MatchString(name) || furniture.MatchString(name)
}
