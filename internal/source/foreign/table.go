package foreign

import (
	"fmt"
)

// binaries are known by the first bytes of a file, each of which a pattern sees as the character of that number.
var binaries = []stranger{
	known("an Excel .xls workbook, or another old or encrypted Office file", `^\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1`,
		saveSheet+", without a password"),
	known("a MATLAB 7.3 .mat file", `^MATLAB 7\.3 MAT-file`, `load it in MATLAB, write its adjacency matrix A with `+
		`[i, j] = find(A); writematrix([i j], "edges.csv"), and pass its size as --node-count`),
	known("a MATLAB .mat file", `^MATLAB 5\.0 MAT-file`, viaLoadmat),
	known("a MATLAB .mat file", `^(..\0\0.{8}[\0\x01]\0\0\0|\0\0...{8}\0\0\0[\0\x01])`, viaLoadmat).named(".mat"), // version 4
	known("an HDF5 file", `^\x89HDF\r\n\x1a\n`, "if pandas wrote it, "+viaPandas("pandas", "pandas.read_hdf(f)")+
		`; otherwise load its edges with h5py, and save them one to a row with numpy.savetxt("edges.txt", edges, fmt="%d")`),
	known("a NumPy .npy array", `^\x93NUMPY.\0`, "if it has an edge in each row, "+
		viaPython("numpy", `numpy.savetxt("edges.txt", numpy.load(f), fmt="%s")`)+"; if in each column, save numpy.load(f).T instead; "+
		`if it is an adjacency matrix, use scipy.sparse.save_npz("graph.npz", scipy.sparse.csr_matrix(numpy.load(f), dtype=float))`),
	known("a Python pickle", `^(\x80[\x02-\x05]|\([dl]p\d\n|c(copy_reg|copyreg|networkx|pandas)[\w.]*\n\w+\np\d\n)`,
		`if you trust it, load it in Python and save a graph with networkx.write_graphml(g, "graph.graphml"), `+
			`or a table with to_parquet("edges.parquet")`),
	known("an R object (RDS)", `^X\n\0\0\0[\x02\x03]`, `load it in R with x <- readRDS("FILE")`+saveInR),
	known("an R workspace (RData)", `^RD(X[23]\nX\n\0|A[23]\nA\n[23]\n)`, `load it in R with load("FILE")`+saveInR),
	known("an ORC file", `^ORC[^\t]{0,12}`+control, viaPyArrow),
	known("an ORC file", control, viaPyArrow).named(".orc"),
	known("an Avro file", `^Obj\x01.*(avro\.|`+control+`)`,
		viaPandas("fastavro, pandas", `pandas.DataFrame(fastavro.reader(open(f, "rb")), dtype=object)`)),
	known("an SQLite database", `^SQLite format 3\0`,
		"export its table of edges with sqlite3 -header -csv FILE 'SELECT * FROM edges' > edges.csv "+
			"(sqlite3 FILE .tables lists the tables)"),
	known("a DuckDB database", `^.{8}DUCK.{1,4}\0\0\0`,
		`export its table of edges with duckdb FILE "COPY edges TO 'edges.parquet'" (SHOW TABLES lists the tables)`),
	// Before Stata 13 a file starts with a release, a byte order and a file type.
	known("a Stata .dta file", `^(<stata_dta>|[f-s][\x01\x02]\x01\0)`, viaPandas("pandas", "pandas.read_stata(f)")),
	known("an SPSS .sav file", `^\$FL[23]@\(#\)`, viaPandas("pandas", "pandas.read_spss(f)")),
	known("a SAS data set", `^.{12}\xc2\xea\x81\x60\xb3\x14\x11\xcf`,
		viaPandas("pandas", `pandas.read_sas(f, format="sas7bdat", encoding="latin-1")`)),
	known("a SAS transport file", `^HEADER RECORD\*{7}LIB`, viaPandas("pyreadstat", "pyreadstat.read_xport(f)[0]")),
	known("a graph-tool .gt file", `^\xe2\x9b\xbe gt\x01`,
		viaPython("graph_tool", `graph_tool.load_graph(f, fmt="gt").save("graph.graphml")`)),
	known("a Gephi project", control, viaGephi).named(".gephi"),
	known(tarArchive, `^.{257}ustar(  )?\0`, "unpack it with tar -xf FILE, and name the file of edges in it"),
	known("a 7z archive", `^7z\xbc\xaf\x27\x1c`, "unpack it with 7z x FILE"),
	known("a rar archive", `^Rar!\x1a\x07`, "unpack it with unrar x FILE"),
	known("an LZ4 stream", `^(\x04\x22\x4d|\x02\x21\x4c)\x18`, "unpack it with lz4 -d FILE edges.txt"),
	known("a Snappy stream", `^\xff\x06\0\0sNaPpY`, "unpack it with python -m snappy -d FILE edges.txt"),
	known("an lzop stream", `^\x89LZO\0`, "unpack it with lzop -d FILE"),
	known("a .Z stream", `^\x1f\x9d`, "unpack it with gzip -d FILE"),
	known("a Brotli stream", control, "unpack it with brotli -d FILE").named(".br"),
	known("an LZMA stream", control, "unpack it with xz -d FILE").named(".lzma"),
	known("a stream that Hadoop has packed", control, "unpack it with hadoop fs -text FILE > edges.txt").named(".snappy", ".deflate"),
	known("an image", `^(\x89PNG\r\n|\xff\xd8\xff|II\*\0|MM\0\*|.{8}WEBPVP8|GIF8[79]a[^\t]{0,9}`+control+`)`, needEdges),
	known("a PDF document", `^%PDF-\d\.\d`, needEdges),
}

// packed are what switchboard reads, but not from inside a compressed file. Their patterns are as in binaries.
var packed = []stranger{
	known("an Arrow or Feather file", `^(ARROW1\0\0|FEA1\0|\xff{4}.*`+control+`)`, ""),
	known("an xlsx workbook, an .npz file or another zip archive", `^PK\x03\x04`, ""),
	known("a compressed file", `^(\x1f\x8b\x08|\x28\xb5\x2f\xfd|\xfd7zXZ\0|BZh.1AY&SY)`, ""),
	known("probably a BVGraph", oddControl, "").named(".graph"),
}

// zipped are known by the names in a zip archive, which a pattern sees in order and each with a line of its own.
var zipped = []stranger{
	known("an Excel .xlsb workbook", `xl/workbook\.bin\n`, saveSheet),
	known("an OpenDocument file (.ods)", `content\.xml\n.*mimetype\n`, saveSheet),
	known("an Apple Numbers file", `Index/Document\.iwa\n`, "export it as .xlsx or CSV"),
	known("a Word or PowerPoint document", `(word/document|ppt/presentation)\.xml\n`,
		"copy its table of edges into a spreadsheet, and save that as CSV"),
	known("a Cytoscape session (.cys)", `cysession\.xml\n|\.version\n.*\.xgmml\n|\.xgmml\n.*\.(version|cytable)\n`, viaCytoscape),
	known("a Gephi project", `Project_xml\n`, viaGephi),
	known("a PyTorch file", `/data\.pkl\n`,
		`load it in Python, and save its edge_index with numpy.savetxt("edges.txt", edge_index.numpy().T, fmt="%d")`),
}

// texts are known by the top of their text.
var texts = []stranger{
	known("a Git LFS pointer, not the data", `^version https://(git-lfs|hawser)`, "fetch the file itself with git lfs pull"),
	known("an XGMML graph", `<graph`, viaCytoscape).named(".xgmml"),
	known("an HTML page, not GraphML or GEXF", prolog+`<(!doctype\s+html|(html|head|body|table)(\s+[\w:-]+\s*=|>\s*[<\r\n]|>\s*$))`,
		"if a download gave it, fetch the raw file instead; if it shows a table of edges, "+viaPandas("pandas", "pandas.read_html(f)[0]")),
	known("RDF/XML", prolog+`<rdf:RDF[\s>]`, ToNTriples("xml")),
	known("an image", prolog+`<svg\s`, needEdges),
	known("an Excel 2003 XML workbook", prolog+`<Workbook\s`, saveSheet),
	known("an XGMML graph", prolog+`<graph\s[^>]*(xgmml|cytoscape)`, viaCytoscape),
	known("XML, but not GraphML or GEXF", `(?i)^\s*<(\?xml|!doctype|!--|html[\s>]|graph[\s>]|[\w:]+\s+xmlns)`,
		"export the graph as one of those, or as a CSV file of edges, from the program that wrote it"),
	known("RDF in Turtle", `(?i)^(\s*#[^\r\n]*)*\s*(@?prefix\s+[\w.-]*:\s*<|@base\s*<|base\s+<\w+:)`, ToNTriples("turtle")),
	known("RDF in Turtle", `(?m)^\s*<\w+:[^>]*>\s+(a\s|<\w+:)`, ToNTriples("turtle")).named(".ttl", ".n3").when(choosesNoColumns),
	known("a UCINET DL file", `(?i)^\s*dl([\s,]+(n[rcm]?|format)\s*=|[ ,]*[\r\n]+\s*n[rcm]?\s+\d|\s+n\s+\d+[\s,]+(format|data|labels))`,
		// igraph wants each keyword on its own line.
		viaPython("re, igraph", `text = re.sub(r"(?i)[ ,]+(format *=|labels embedded|data:)", r"\n\1", open(f).read()); `+
			`print(text.rstrip(), file=open("tidy.dl", "w"), flush=True); `+
			`igraph.Graph.Read_DL("tidy.dl", directed=True).write_graphml("graph.graphml")`)),
	known("a GUESS GDF file", `(?i)^\s*(node|edge)def>`, viaCut(`awk 'e; tolower($0) ~ /^edgedef>/ {e = 1}'`,
		`awk 'tolower($0) ~ /^edgedef>/ {exit} {sub(/^[^>]*def> */, ""); sub(/^name [A-Za-z]*/, "id"); print}'`)+
		", which takes every edge as directed"),
	known("a LEDA graph", `^(\s*#[^\r\n]*)*\s*LEDA\.GRAPH\s`, viaNetworkX("leda")),
	known("a NetDraw VNA file", `(?i)^\s*\*(node|tie) (data|properties)[ \t]*[\r\n]`,
		viaCut(`awk '/^\*/ {e = tolower($0) ~ /^\*tie data/; getline; next} e'`,
			`awk '/^\*/ {n = tolower($0) ~ /^\*node data/; next} n && match($0, /^("[^"]*"|[^ \t,]+)/) {print substr($0, 1, RLENGTH)}'`)),
	known("a Tulip graph", `^(\s*;[^\r\n]*)*\s*\(tlp\s+"`, "open it in Tulip and export it as GML"),
	known("JSON below a comment or inside a Markdown fence", `^(\s*(//|\x60{3})[^\r\n]*[\r\n]|\s*/\*.*?\*/)+\s*(\{\s*"|\[\s*[{\[])`,
		"delete the lines that are not JSON"),
	known("a Graphviz DOT file in place of a list of nodes", `(?i)^\s*(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{`,
		"name it as an input beside the edges").when(listsNodes),
	known("a sparse6 file", `^(>>sparse6<<|:[?-~]{6,}\s*$)`, viaNetworkX("sparse6")),
	known("a sparse6 file", `^:`+sixBits, viaNetworkX("sparse6")).named(".s6", ".sparse6", ".g6"),
	known("a digraph6 file", `^>>digraph6<<`, viaNauty),
	known("a digraph6 file", `^&`+sixBits, viaNauty).named(".d6"),
	known("a graph6 file", `^>>graph6<<`, viaNetworkX("graph6")),
	known("a graph6 file", `^`+sixBits, viaNetworkX("graph6")).named(".g6", ".graph6"),
	known("a Trivial Graph Format (TGF) file", ``,
		viaCut(`awk 'e {print $1, $2} /^#/ {e = 1}'`, `awk 'NR == 1 {print "id"} /^#/ {exit} {print $1}'`)).when(isTGF),
}

// Parts of patterns.
const (
	// oddControl leaves out zero, and the control characters that part fields and lines. With zero, it tells a binary from a text.
	oddControl = `[\x02-\x08\x0e-\x19\x1c\x1d]`
	control    = `(?:\0|` + oddControl + `)`
	// prolog is what may stand before the root of an XML document.
	prolog = `(?i)^\s*(<[?!].*>\s*)?`
	// sixBits is a line of nothing but the characters that graph6 and its kin use.
	sixBits = `[?-~]+(\r?\n|$)`
)

// Advice that several formats share.
const (
	saveSheet = "save it as .xlsx, or its sheet of edges as CSV"
	needEdges = "look for the table or graph file that it was made from"
	saveInR   = `, and save a table with write.csv(x, "edges.csv", row.names = FALSE), ` +
		`or a graph with igraph::write_graph(x, "graph.graphml", "graphml")`
	viaGephi     = "open it in Gephi and export it as GEXF (File, Export, Graph file)"
	viaCytoscape = "open it in Cytoscape and export it as cyjs or GraphML (File, Export, Network to File)"
	viaNauty     = "print its adjacency matrix with nauty's showg -Aq FILE | tail -n +2 > matrix.txt, " +
		"and read that with --input-format matrix"
)

var (
	viaPyArrow = viaPython("pyarrow.orc, pyarrow.parquet", `pyarrow.parquet.write_table(pyarrow.orc.read_table(f), "edges.parquet")`)
	viaLoadmat = viaPython("scipy.io, scipy.sparse",
		`scipy.io.mmwrite("graph.mtx", scipy.sparse.coo_matrix(scipy.io.loadmat(f)["A"], dtype=float))`) +
		", with the name of its adjacency matrix for A (scipy.io.whosmat lists the names)"
)

// viaPython advises a program that finds the file's name in f.
func viaPython(modules, program string) string {
	return fmt.Sprintf(`convert it with python -c 'import sys, %s; f = sys.argv[1]; %s' FILE`, modules, program)
}

// viaPandas advises on a table that an expression reads.
func viaPandas(modules, table string) string {
	return viaPython(modules, table+`.to_csv("edges.csv", index=False)`)
}

// viaNetworkX advises on a format that it reads. GraphML keeps direction and isolated nodes.
func viaNetworkX(format string) string {
	return viaPython("networkx as nx", `nx.write_graphml(nx.read_`+format+`(f), "graph.graphml")`)
}

// viaCut advises on text that has a section of nodes and one of edges, each of which a filter cuts out.
func viaCut(edges, nodes string) string {
	return fmt.Sprintf("cut it in two with %s FILE > edges.txt and %s FILE > nodes.txt, "+
		"and read edges.txt --source 1 --target 2 --header=false --nodes nodes.txt", edges, nodes)
}

// ToNTriples says how to convert RDF from a syntax that rdflib knows by the name given.
func ToNTriples(syntax string) string {
	return viaPython("rdflib", `rdflib.Graph().parse(f, format="`+syntax+`").serialize("graph.nt", format="nt", encoding="utf-8")`)
}
