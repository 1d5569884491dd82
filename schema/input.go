package schema

import "io"

// Input names a graph and says how to read it. Only Paths is required.
type Input struct {
	// Paths are files, directories, globs and Delta or Iceberg tables, local, gs:// or s3://, or "-" for Stdin.
	Paths []string  `json:"-"`
	Stdin io.Reader `json:"-"`

	// Format and IDType ("int64", "uint64" or "text") override detection.
	Format string `json:"input_format,omitempty"`
	IDType string `json:"id_type,omitempty"`
	// Source and Target are column names, 1-based positions or partition keys. Several columns, with
	// commas between them, make one id. A column of lists gives an edge for each item.
	Source string `json:"source,omitempty"`
	Target string `json:"target,omitempty"`
	// Bipartite keeps the ids of sources apart from those of targets. If it is nil, a table
	// whose names say that its ends are two kinds of node is refused where they share an id.
	Bipartite *bool `json:"bipartite,omitempty"`
	// Count is a column that says how many edges a row stands for.
	Count string `json:"count,omitempty"`
	// Direction is a column that says which way each edge points, or "none". A usual one is found unaided.
	Direction string `json:"direction,omitempty"`
	// Where is a condition in a subset of DuckDB's SQL, on columns and Hive partition keys. Only rows
	// for which it is true are edges. In a summary it is canonical, with literals in place of the clock.
	Where string `json:"where,omitempty"`
	// AsOf is the date that the result stands for, such as "2031-05-08". The filter's clock then shows its first moment in UTC.
	AsOf string `json:"-"`
	// RequireDays fails with pipelines.ErrIncomplete if a day of the filter's window has no partition. It does not shape a result.
	RequireDays bool `json:"-"`
	// TableVersion, if set, is a version of the one Delta table among Paths, or the id of a snapshot of the one Iceberg table.
	TableVersion *int64 `json:"table_version,omitempty,string"`

	// Header says whether the first row of a text file names its columns.
	Header *bool `json:"header,omitempty"`
	// Delimiter is one character, "tab" or "space".
	Delimiter string `json:"delimiter,omitempty"`
	// Quotes is "csv", "backslash", "escape" or "none": how a field of text holds a quote or the delimiter.
	Quotes string `json:"quotes,omitempty"`
	// Comments are the characters that start a comment line, or "none". The default is "#%".
	Comments string `json:"comments,omitempty"`
	// Encoding names the encoding of text that has no byte-order mark.
	Encoding string `json:"encoding,omitempty"`
	// SkipLines passes over the first lines of a table of text.
	SkipLines int64 `json:"skip_lines,omitempty"`
	// Sheet is the name or 1-based position of a workbook's sheet.
	Sheet string `json:"sheet,omitempty"`

	// SkipInvalid leaves out rows that lack an id, and counts them.
	SkipInvalid bool `json:"skip_invalid,omitempty"`
	// Missing lists, with commas, more words that stand for a missing id. Among
	// them "empty" is the empty text, and "none" says that NA, NULL and their like are nodes.
	Missing string `json:"missing,omitempty"`
	// FoldHex says whether hexadecimal ids are put in lower case. If it is nil
	// they are not, and those that differ only in case are refused.
	FoldHex *bool `json:"fold_hex,omitempty"`
	// DropZeros is a column in which a zero means that the row is no edge; its
	// nodes are kept. "none" says that rows of zero weight are edges.
	DropZeros string `json:"drop_zeros,omitempty"`
	// Ignore has patterns such as "*.log" for the names of files and folders
	// that directories and globs are to pass over.
	Ignore []string `json:"ignore,omitempty"`
	// Strict makes every warning an error. It does not shape a result.
	Strict bool `json:"-"`

	// Reverse turns every edge round.
	Reverse bool `json:"reverse,omitempty"`
	// Dedupe merges parallel edges.
	Dedupe bool `json:"dedupe,omitempty"`
	// DropLoops leaves out self-loops but keeps their nodes.
	DropLoops bool `json:"drop_loops,omitempty"`

	// Nodes is a file, directory, glob or table that lists nodes, so that isolated ones count.
	Nodes string `json:"nodes,omitempty"`
	// Names is the like, with a column of ids and one of labels. It adds no node, and stands in for any other labels.
	Names string `json:"names,omitempty"`
	// NodeCount, if not 0, is the number of nodes; those that are never named are isolated.
	NodeCount int64 `json:"node_count,omitempty"`
}

// Network describes a model network. Leave at 0 what a model does not take.
type Network struct {
	// Model is "er", "exponential", "power-law", "regular" or "social".
	Model string `json:"model"`
	Nodes int64  `json:"nodes"`
	// MeanDegree, or Edges over Nodes, is the mean in- and out-degree of er,
	// exponential and social. Only social has exactly Edges edges; its default is Twitter's 35.25.
	MeanDegree float64 `json:"mean_degree,omitempty"`
	Edges      int64   `json:"edges,omitempty"`
	// Gamma is the exponent of power-law, and Kappa its cutoff, if any.
	Gamma float64 `json:"gamma,omitempty"`
	Kappa float64 `json:"kappa,omitempty"`
	// Degree is the k of regular: every node has k/2 edges in and k/2 out.
	Degree int64 `json:"degree,omitempty"`
	// Planted is how many balanced components of five nodes social has among its Nodes.
	Planted int64 `json:"planted,omitempty"`
	Seed    int64 `json:"seed"`

	// IDs is "dense" (the default), "sparse" or "text", and Order "random" (the
	// default) or "source". Neither changes the graph.
	IDs   string `json:"ids"`
	Order string `json:"order"`
	// Shards is the number of files. The default gives each about four million edges.
	Shards int `json:"shards,omitempty"`
}
