package foreign

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// prolog is what may stand before the root of an XML document.
const prolog = `(?is)^\s*(<[?!].*>\s*)?`

var (
	turtle   = stranger{"RDF in Turtle", ToNTriples("turtle")}
	graph6   = stranger{"a graph6 file", viaNetworkX("nx.read_graph6(f)")}
	sparse6  = stranger{"a sparse6 file", viaNetworkX("nx.read_sparse6(f)")}
	digraph6 = stranger{"a digraph6 file", "print its adjacency matrix with nauty's showg -Aq FILE | tail -n +2 > matrix.txt, and read that with --input-format matrix"}
	xgmml    = stranger{"an XGMML graph", viaExport("Cytoscape", "cyjs or GraphML (File, Export, Network to File)")}
	tgf      = stranger{"a Trivial Graph Format (TGF) file", viaCut(`awk 'e {print $1, $2} /^#/ {e = 1}'`, `awk 'NR == 1 {print "id"} /^#/ {exit} {print $1}'`)}
)

// signatures are tried in order.
var signatures = []struct {
	pattern *regexp.Regexp
	stranger
}{
	{regexp.MustCompile(`^version https://(git-lfs|hawser)`), stranger{"a Git LFS pointer, not the data", "fetch the file itself with git lfs pull"}},
	{regexp.MustCompile(`(?is)^\s*(<[?!].*>\s*)?<(!doctype\s+html|(html|head|body|table)(\s+[\w:-]+\s*=|>\s*[<\r\n]|>\s*$))`), stranger{"an HTML page, not GraphML or GEXF",
		"if a download gave it, fetch the raw file instead; if it shows a table of edges, " + viaPandas("pandas", "pandas.read_html(f)[0]")}},
	{regexp.MustCompile(prolog + `<rdf:RDF[\s>]`), stranger{"RDF/XML", ToNTriples("xml")}},
	{regexp.MustCompile(prolog + `<svg\s`), image},
	{regexp.MustCompile(prolog + `<Workbook\s`), stranger{"an Excel 2003 XML workbook", saveSheet}},
	{regexp.MustCompile(prolog + `<graph\s[^>]*(xgmml|cytoscape)`), xgmml},
	{regexp.MustCompile(`(?i)^\s*<(\?xml|!doctype|!--|html[\s>]|graph[\s>]|[\w:]+\s+xmlns)`), stranger{"XML, but not GraphML or GEXF", "export the graph as one of those, or as a CSV file of edges, from the program that wrote it"}},
	{regexp.MustCompile(`(?i)^(\s*#[^\r\n]*)*\s*(@?prefix\s+[\w.-]*:\s*<|@base\s*<|base\s+<\w+:)`), turtle},
	{regexp.MustCompile(`(?i)^\s*dl([\s,]+(n[rcm]?|format)\s*=|[ ,]*[\r\n]+\s*n[rcm]?\s+\d|\s+n\s+\d+[\s,]+(format|data|labels))`), stranger{"a UCINET DL file",
		"convert it with " + python("re, igraph", `text = re.sub(r"(?i)[ ,]+(format *=|labels embedded|data:)", r"\n\1", open(f).read()); `+ // igraph wants each on its own line
			`print(text.rstrip(), file=open("tidy.dl", "w"), flush=True); igraph.Graph.Read_DL("tidy.dl", directed=True).write_graphml("graph.graphml")`)}},
	{regexp.MustCompile(`(?i)^\s*(node|edge)def>`), stranger{"a GUESS GDF file", viaCut(`awk 'e; tolower($0) ~ /^edgedef>/ {e = 1}'`, `awk 'tolower($0) ~ /^edgedef>/ {exit} {sub(/^[^>]*def> */, ""); sub(/^name [A-Za-z]*/, "id"); print}'`) + ", which takes every edge as directed"}},
	{regexp.MustCompile(`^(\s*#[^\r\n]*)*\s*LEDA\.GRAPH\s`), stranger{"a LEDA graph", viaNetworkX("nx.read_leda(f)")}},
	{regexp.MustCompile(`(?i)^\s*\*(node|tie) (data|properties)[ \t]*[\r\n]`), stranger{"a NetDraw VNA file", viaCut(
		`awk '/^\*/ {e = tolower($0) ~ /^\*tie data/; getline; next} e'`, `awk '/^\*/ {n = tolower($0) ~ /^\*node data/; next} n && match($0, /^("[^"]*"|[^ \t,]+)/) {print substr($0, 1, RLENGTH)}'`)}},
	{regexp.MustCompile(`^(\s*;[^\r\n]*)*\s*\(tlp\s+"`), stranger{"a Tulip graph", viaExport("Tulip", "GML")}},
	{regexp.MustCompile(`^(\s*(//|\x60{3})[^\r\n]*[\r\n]|\s*/\*(?s:.*?)\*/)+\s*(\{\s*"|\[\s*[{\[])`), stranger{"JSON below a comment or inside a Markdown fence", "delete the lines that are not JSON"}},
	{regexp.MustCompile(`^>>graph6<<`), graph6},
	{regexp.MustCompile(`^>>sparse6<<`), sparse6},
	{regexp.MustCompile(`^>>digraph6<<`), digraph6},
}

var (
	// sixBits is a first line of nothing but the characters that graph6 and its kin use.
	sixBits    = regexp.MustCompile(`^[:&]?[?-~]+(\r?\n|$)`)
	iriTriple  = regexp.MustCompile(`(?m)^\s*<\w+:[^>]*>\s+(a\s|<\w+:)`)
	dotOpening = regexp.MustCompile(`(?i)^\s*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{`)
)

func textStranger(probe *format.Probe) stranger {
	top, extension := probe.Top(), probe.Extension()
	if extension == ".xgmml" && strings.Contains(string(top), "<graph") {
		return xgmml
	}
	for _, known := range signatures {
		if known.pattern.Match(top) {
			return known.stranger
		}
	}
	switch wanted := probe.Options.Columns; {
	case wanted.NodeList && dotOpening.Match(top):
		return stranger{"a Graphviz DOT file in place of a list of nodes", "name it as an input beside the edges"}
	case (extension == ".ttl" || extension == ".n3") && wanted.Source == "" && iriTriple.Match(top):
		return turtle
	case sixBits.Match(top) && !wanted.NodeList && sixBitStranger(top, extension).what != "":
		return sixBitStranger(top, extension)
	case isTGF(probe):
		return tgf
	}
	return stranger{}
}

// sixBitStranger needs the extension, or else a file of one line whose length fits its number of nodes.
func sixBitStranger(top []byte, extension string) stranger {
	line := strings.TrimSpace(string(top))
	const bias, leastNodes = 63, 6
	nodes := int(line[0]) - bias
	alone := !strings.ContainsAny(line, "\r\n")
	switch {
	case line[0] == ':' && (extension == ".s6" || extension == ".sparse6" || extension == ".g6" || alone && len(line) > leastNodes):
		return sparse6
	case line[0] == '&' && extension == ".d6":
		return digraph6
	case extension == ".g6" || extension == ".graph6" || alone && nodes >= leastNodes && len(line) == 1+(nodes*(nodes-1)/2+5)/6 && len(line) > 2*leastNodes:
		return graph6
	}
	return stranger{}
}

// isTGF looks for lines of a node and its label, a lone #, and edges between those nodes.
// An edge list with such a comment repeats ids in its first column, or has them in its second.
func isTGF(probe *format.Probe) bool {
	named := probe.Extension() == ".tgf"
	if !named && bytes.IndexByte(probe.Head.Text, '#') < 0 {
		return false
	}
	nodes, labels, edges, parted := map[string]bool{}, map[string]bool{}, 0, false
	for line := range strings.FieldsFuncSeq(string(probe.Head.Lines()), func(r rune) bool { return r == '\n' || r == '\r' }) {
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case len(words) == 1 && words[0] == "#" && len(nodes) > 0 && !parted:
			parted = true
			if named {
				return true
			}
		case parted && len(words) > 1 && nodes[words[0]] && nodes[words[1]]:
			edges++
		case parted || nodes[words[0]] || line[0] == '#':
			return false
		default:
			nodes[words[0]] = true
			if len(words) > 1 && words[1] != words[0] {
				labels[words[1]] = true
			}
		}
	}
	for label := range labels {
		if nodes[label] {
			return false
		}
	}
	return edges > 0 || named && !probe.Head.Whole
}
