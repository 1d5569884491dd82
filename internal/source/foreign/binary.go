package foreign

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"slices"
	"strings"
)

const (
	saveSheet = "save it as .xlsx, or its sheet of edges as CSV"
	needEdges = "look for the table or graph file that it was made from"
)

var (
	tarArchive = stranger{"a tar archive", "unpack it with tar -xf FILE, and name the file of edges in it"}
	orc        = stranger{"an ORC file", "convert it with " + python("pyarrow.orc, pyarrow.parquet", `pyarrow.parquet.write_table(pyarrow.orc.read_table(f), "edges.parquet")`)}
	matlab     = stranger{"a MATLAB .mat file", "convert its adjacency matrix with " +
		python("scipy.io, scipy.sparse", `scipy.io.mmwrite("graph.mtx", scipy.sparse.coo_matrix(scipy.io.loadmat(f)["A"], dtype=float))`) +
		", with the matrix's name for A (scipy.io.whosmat lists the names)"}
	pickle  = stranger{"a Python pickle", `if you trust it, load it in Python and save a graph with networkx.write_graphml(g, "graph.graphml"), or a table with to_parquet("edges.parquet")`}
	rAdvice = `, and save a table with write.csv(x, "edges.csv", row.names = FALSE), or a graph with igraph::write_graph(x, "graph.graphml", "graphml")`
	rds     = stranger{"an R object (RDS)", `load it in R with x <- readRDS("FILE")` + rAdvice}
	stata   = stranger{"a Stata .dta file", viaPandas("pandas", "pandas.read_stata(f)")}
	spss    = stranger{"an SPSS .sav file", viaPandas("pandas", "pandas.read_spss(f)")}
	image   = stranger{"an image", needEdges}
	rData   = stranger{"an R workspace (RData)", `load it in R with load("FILE")` + rAdvice}
	lz4     = stranger{"an LZ4 stream", "unpack it with lz4 -d FILE edges.txt"}
	gephi   = stranger{"a Gephi project", viaExport("Gephi", "GEXF (File, Export, Graph file)")}
)

// signature is bytes that stand at an offset.
type signature struct {
	offset int
	magic  string
	stranger
}

// magics are no plausible text. The first that matches counts.
var magics = []signature{
	{0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", stranger{"an Excel .xls workbook, or another old or encrypted Office file", saveSheet + ", without a password"}},
	{0, "MATLAB 7.3 MAT-file", stranger{"a MATLAB 7.3 .mat file", `load it in MATLAB, write its adjacency matrix A with [i, j] = find(A); writematrix([i j], "edges.csv"), and pass its size as --node-count`}},
	{0, "MATLAB 5.0 MAT-file", matlab},
	{0, "\x89HDF\r\n\x1a\n", stranger{"an HDF5 file", "if pandas wrote it, " + viaPandas("pandas", "pandas.read_hdf(f)") + `; otherwise load its edges with h5py, and save them one to a row with numpy.savetxt("edges.txt", edges, fmt="%d")`}},
	{0, "\x80\x02", pickle}, {0, "\x80\x03", pickle}, {0, "\x80\x04", pickle}, {0, "\x80\x05", pickle},
	{0, "X\n\x00\x00\x00\x02", rds}, {0, "X\n\x00\x00\x00\x03", rds},
	{0, "RDX2\nX\n\x00", rData}, {0, "RDX3\nX\n\x00", rData}, {0, "RDA2\nA\n2\n", rData}, {0, "RDA3\nA\n3\n", rData},
	{0, "SQLite format 3\x00", stranger{"an SQLite database", "export its table of edges with sqlite3 -header -csv FILE 'SELECT * FROM edges' > edges.csv (sqlite3 FILE .tables lists the tables)"}},
	{0, "<stata_dta>", stata},
	{0, "$FL2@(#)", spss}, {0, "$FL3@(#)", spss},
	{12, "\xc2\xea\x81\x60\xb3\x14\x11\xcf", stranger{"a SAS data set", viaPandas("pandas", `pandas.read_sas(f, format="sas7bdat", encoding="latin-1")`)}},
	{0, "HEADER RECORD*******LIB", stranger{"a SAS transport file", viaPandas("pyreadstat", "pyreadstat.read_xport(f)[0]")}},
	{0, "\xe2\x9b\xbe gt\x01", stranger{"a graph-tool .gt file", "convert it with " + python("graph_tool", `graph_tool.load_graph(f, fmt="gt").save("graph.graphml")`)}},
	{257, "ustar\x00", tarArchive}, {257, "ustar  \x00", tarArchive},
	{0, "7z\xbc\xaf\x27\x1c", stranger{"a 7z archive", "unpack it with 7z x FILE"}},
	{0, "Rar!\x1a\x07", stranger{"a rar archive", "unpack it with unrar x FILE"}},
	{0, "\x04\x22\x4d\x18", lz4}, {0, "\x02\x21\x4c\x18", lz4},
	{0, "\xff\x06\x00\x00sNaPpY", stranger{"a Snappy stream", "unpack it with python -m snappy -d FILE edges.txt"}},
	{0, "\x89LZO\x00", stranger{"an lzop stream", "unpack it with lzop -d FILE"}},
	{0, "\x1f\x9d", stranger{"a .Z stream", "unpack it with gzip -d FILE"}},
	{0, "\x89PNG\r\n", image}, {0, "\xff\xd8\xff", image}, {0, "II*\x00", image}, {0, "MM\x00*", image}, {8, "WEBPVP8", image},
}

// wordyMagics could start a text, so they count only if control characters follow soon.
var wordyMagics = []signature{
	{0, "ORC", orc},
	{8, "DUCK", stranger{"a DuckDB database", `export its table of edges with duckdb FILE "COPY edges TO 'edges.parquet'" (SHOW TABLES lists the tables)`}},
	{0, "GIF87a", image}, {0, "GIF89a", image},
}

// byExtension has formats without a signature, for content that is not text.
var byExtension = map[string]stranger{
	".orc":     orc,
	".br":      {"a Brotli stream", "unpack it with brotli -d FILE"},
	".lzma":    {"an LZMA stream", "unpack it with xz -d FILE"},
	".snappy":  {"a Hadoop Snappy stream", "unpack it with hadoop fs -text FILE > edges.txt"},
	".deflate": {"a Hadoop deflate stream", "unpack it with hadoop fs -text FILE > edges.txt"},
	".gephi":   gephi,
}

var (
	pdf        = regexp.MustCompile(`^%PDF-\d\.\d`)
	textPickle = regexp.MustCompile(`^(\([dl]p\d\n|c(copy_reg|copyreg|networkx|pandas)[\w.]*\n\w+\np\d\n)`)
	numpyShape = regexp.MustCompile(`'shape': \((\d+), (\d+)\)`)
)

func hasAt(start []byte, offset int, magic string) bool {
	return bytes.HasPrefix(start[min(offset, len(start)):], []byte(magic))
}

// binaryStranger returns the zero value for a start that it does not know.
func binaryStranger(start []byte, extension string) stranger {
	for _, known := range magics {
		if hasAt(start, known.offset, known.magic) {
			return known.stranger
		}
	}
	for _, known := range wordyMagics {
		const soon = 16
		line, _, _ := bytes.Cut(start[:min(len(start), known.offset+soon)], []byte("\t"))
		if hasAt(start, known.offset, known.magic) && (looksBinary(line) || known.offset > 0 && hasAt(start, known.offset+soon/2-3, "\x00\x00\x00")) {
			return known.stranger
		}
	}
	switch {
	case hasAt(start, 0, "Obj\x01") && (bytes.Contains(start, []byte("avro.")) || extension == ".avro"):
		return stranger{"an Avro file", viaPandas("fastavro, pandas", `pandas.DataFrame(fastavro.reader(open(f, "rb")), dtype=object)`)}
	case hasAt(start, 0, "\x93NUMPY") && looksBinary(start):
		return numpyArray(start)
	case pdf.Match(start):
		return stranger{"a PDF document", needEdges}
	case textPickle.Match(start):
		return pickle
	case extension == ".mat" && isMATLAB4(start):
		return matlab
	case len(start) > 4 && start[0] >= 102 && start[0] <= 115 && start[1]-1 < 2 && hasAt(start, 2, "\x01\x00") && looksBinary(start[3:]):
		return stata // before Stata 13: a release, a byte order and a file type
	case looksBinary(start):
		return byExtension[extension]
	}
	return stranger{}
}

// isMATLAB4 checks the type and the flag for complex numbers in the header of the first matrix.
func isMATLAB4(start []byte) bool {
	const headerSize, typesBelow = 20, 5000
	return len(start) > headerSize && slices.ContainsFunc([]binary.ByteOrder{binary.LittleEndian, binary.BigEndian}, func(order binary.ByteOrder) bool {
		return order.Uint32(start) < typesBelow && order.Uint32(start[12:]) <= 1
	})
}

// numpyArray goes by the shape, since edges are kept as rows, as columns and as a matrix.
func numpyArray(start []byte) stranger {
	save := func(what, array string) stranger {
		return stranger{"a NumPy .npy array" + what, "convert it with " + python("numpy", `numpy.savetxt("edges.txt", `+array+`, fmt="%s")`)}
	}
	switch shape := numpyShape.FindStringSubmatch(string(start)); {
	case shape == nil:
	case shape[1] == shape[2]:
		return stranger{"a square NumPy .npy array", "convert it as an adjacency matrix with " + python("numpy, scipy.sparse", `scipy.sparse.save_npz("graph.npz", scipy.sparse.csr_matrix(numpy.load(f), dtype=float))`)}
	case shape[1] == "2" || shape[1] == "3" && shape[2] != "2":
		return save(" with an edge in each column", "numpy.load(f).T")
	}
	return save("", "numpy.load(f)")
}

// readUnpacked names what switchboard reads, but not from inside a compressed file.
func readUnpacked(start []byte, extension string) string {
	switch {
	case hasAt(start, 0, "ARROW1\x00\x00") || hasAt(start, 0, "FEA1\x00") || hasAt(start, 0, "\xff\xff\xff\xff") && looksBinary(start):
		return "an Arrow or Feather file"
	case hasAt(start, 0, "PK\x03\x04"):
		return "an xlsx workbook, an .npz file or another zip archive"
	case hasAt(start, 0, "\x1f\x8b\x08") || hasAt(start, 0, "\x28\xb5\x2f\xfd") || hasAt(start, 0, "\xfd7zXZ\x00") || hasAt(start, 0, "BZh") && hasAt(start, 4, "1AY&SY"):
		return "a compressed file"
	case extension == ".graph" && looksBinary(start) && !isTextButForZeros(start):
		return "probably a BVGraph"
	}
	return ""
}

// zipped knows formats that are zip archives by the end of a member's name.
func zipped(members []string) stranger {
	has := func(suffixes ...string) bool {
		return slices.ContainsFunc(members, func(member string) bool {
			return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(member, suffix) })
		})
	}
	switch {
	case has("xl/workbook.bin"):
		return stranger{"an Excel .xlsb workbook", saveSheet}
	case has("mimetype") && has("content.xml"):
		return stranger{"an OpenDocument file (.ods)", saveSheet}
	case has("Index/Document.iwa"):
		return stranger{"an Apple Numbers file", "export it as .xlsx or CSV"}
	case has("word/document.xml", "ppt/presentation.xml"):
		return stranger{"a Word or PowerPoint document", "copy its table of edges into a spreadsheet, and save that as CSV"}
	case has("cysession.xml") || has(".xgmml") && has(".version", ".cytable"):
		return stranger{"a Cytoscape session (.cys)", viaExport("Cytoscape", "cyjs or GraphML (File, Export, Network to File)")}
	case has("Project_xml"):
		return gephi
	case has("/data.pkl"):
		return stranger{"a PyTorch file", `load it in Python, and save its edge_index with numpy.savetxt("edges.txt", edge_index.numpy().T, fmt="%d")`}
	}
	return stranger{}
}
