package listing

import (
	"context"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// A BVGraph is several files of one name: the graph, those that are read with it, and indexes that we have no use for.
const graphExtension = ".graph"

var (
	sidecarExtensions = []string{".properties", ".offsets"}
	indexExtensions   = strings.Fields(".obl .ef .dcf .stats .md5 .md5sums .ids .urls .fcl .map .lmap .indegree .outdegree .scc .sccsizes")
)

// partSidecars takes out of Files what belongs to a graph, and finds such files that were not listed.
func (l *lister) partSidecars(ctx context.Context) error {
	belongs := map[string]bool{}
	for i, file := range l.Files {
		base, isProperties := strings.CutSuffix(file.Path, sidecarExtensions[0])
		if isProperties { // it stands for its graph
			if graph, err := storage.For(base).Stat(ctx, base+graphExtension); err == nil && !slices.Contains(l.Files, graph) {
				l.Files[i], file = graph, graph
			}
		}
		base, isGraph := strings.CutSuffix(file.Path, graphExtension)
		if !isGraph {
			continue
		}
		for _, extension := range sidecarExtensions {
			if sidecar, err := storage.For(base).Stat(ctx, base+extension); err == nil {
				l.Sidecars = append(l.Sidecars, sidecar)
				belongs[sidecar.Path] = true
			} else if !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		for _, index := range l.Files {
			extension, isNamesake := strings.CutPrefix(index.Path, base)
			if isNamesake && belongs[base+sidecarExtensions[0]] && slices.Contains(indexExtensions, extension) {
				l.PassedOver = append(l.PassedOver, Passed{index.Path, "an index of the graph"})
				belongs[index.Path] = true
			}
		}
		if original, isTransposed := strings.CutSuffix(base, "-t"); isTransposed && l.Found[file.Path] && l.Found[original+graphExtension] {
			return fault.New(file.Path, "this is the transpose of %s, and together they would be another graph; name the one to read",
				fault.Quote(filepath.Base(original)+graphExtension))
		}
	}
	l.Files = slices.DeleteFunc(l.Files, func(file storage.File) bool { return belongs[file.Path] })
	return nil
}
