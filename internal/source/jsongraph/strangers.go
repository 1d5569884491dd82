package jsongraph

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/foreign"
)

const (
	unknownGraph = "this JSON document is not a graph that switchboard knows"
	keyAdvice    = "if one key holds the edges, take them out with jq -c '.KEY[]' FILE > edges.jsonl"
	deltaLog     = "this is the log of a Delta table, not its rows; name the table's own folder"
)

var jsonLD = "this is RDF in JSON-LD, which switchboard does not read; " + foreign.ToNTriples("json-ld")

// strangers are documents that have one of some paths, or all those of a group that blanks join.
var strangers = []struct {
	paths []string
	cause string
}{
	{[]string{"format-version location", "table-uuid"},
		"this is the metadata of an Iceberg table, not its rows; name the table's own folder"},
	{[]string{"commitInfo.timestamp", "commitInfo.operation", "protocol.minReaderVersion", "metaData.schemaString",
		"add.path add.dataChange", "remove.path remove.dataChange", "checkpointMetadata.version", "txn.appId"}, deltaLog},
	{[]string{"partitionToWriteStats"}, "this is a commit of a Hudi table, not its rows; export its current rows to plain Parquet"},
	{[]string{"format_version nodes edges"},
		"this is the summary of a result of switchboard, not a graph; name the file of edges that it was made from"},
	{[]string{"nbformat"}, "this is a Jupyter notebook, not a graph; save the graph from it, as with networkx.write_graphml"},
	{[]string{`\@context`, `0.\@context`}, jsonLD},
}

// stranger says why a document is refused, or is empty.
func (h head) stranger() string {
	lacks := func(path string) bool { return !h.Get(path).Exists() }
	hasAll := func(group string) bool { return !slices.ContainsFunc(strings.Fields(group), lacks) }
	for _, known := range strangers {
		if slices.ContainsFunc(known.paths, hasAll) && !h.Get("nodes").IsArray() {
			return known.cause
		}
	}
	if h.Get(`0.\@id`).Type == gjson.String && h.IsArray() {
		return jsonLD
	}
	return ""
}

// isByColumn reports pandas' default orient, in which every column is an object with the same keys.
func (h head) isByColumn() bool {
	_, column := first(h.Result)
	row, _ := first(column)
	hasRows := row != "" && !firstMember(column, idKeys...).Exists()
	return h.IsObject() && hasRows && all(h.Result, func(name string, column gjson.Result) bool {
		key, value := first(column)
		return column.IsObject() && (key == row || key == "" && h.cut) && !value.IsObject() && (isIndex(row) || !isIndex(name))
	})
}

// isByRow reports pandas' index orient.
func (h head) isByRow() bool {
	_, row := first(h.Result)
	column, _ := first(row)
	return h.IsObject() && column != "" && !isIndex(column) && all(h.Result, func(key string, row gjson.Result) bool {
		name, value := first(row)
		return isIndex(key) && row.IsObject() && (name == column || name == "" && h.cut) && !value.IsObject()
	})
}

// isSplit reports pandas' split orient, whose index may fill the head.
func (h head) isSplit() bool {
	return h.Get("columns").IsArray() && h.Get("columns.0").Type != gjson.JSON &&
		(h.Get("data").IsArray() || h.cut && h.Get("index").IsArray())
}

func adjacencyAdvice(path string) string {
	const rows = `to_entries[] | [.key] + (.value | if type == "object" then keys else . end) | @csv`
	return fmt.Sprintf("convert it with jq -r '%s | %s' FILE > graph.adjlist", path, rows)
}

// refusal explains an object that holds neither a graph nor rows.
func (h head) refusal(file string) error {
	_, firstValue := first(h.Result)
	size := len(firstValue.Array())
	isList := func(_ string, value gjson.Result) bool { return value.IsArray() }
	isColumn := func(_ string, value gjson.Result) bool {
		return value.IsArray() && (len(value.Array()) == size || h.cut)
	}
	isMap := func(_ string, value gjson.Result) bool {
		return value.IsObject() && (keysOf(value) == nil || all(value, func(_ string, inner gjson.Result) bool { return inner.IsObject() }))
	}
	const records = `save it with to_json(orient="records"), or convert it with python -c 'import sys, json, pandas; ` +
		`pandas.DataFrame(json.load(open(sys.argv[1], encoding="utf-8")), dtype=object).to_json("edges.json", orient="records")' FILE`
	switch {
	case h.isByColumn() || all(h.Result, isColumn) && (hasEnds(h.Result) || h.cut && len(keysOf(h.Result)) <= 2):
		return fault.New(file, "this is a table by columns, as pandas' to_json writes it by default, "+
			"which switchboard does not read; %s", records)
	case all(h.Result, isList) || all(h.Result, isMap):
		return fault.New(file, unknownGraph+"; if it maps each node to its targets, %s; if it maps each column to its values, %s",
			adjacencyAdvice("."), records)
	}
	return fault.New(file, unknownGraph+": it has no list named nodes, links, edges or elements, nor just one list of rows (keys: %s); %s",
		fault.List(keysOf(h.Result)), keyAdvice)
}
