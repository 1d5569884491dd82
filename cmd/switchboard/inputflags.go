package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

const inputHelp = `INPUT is a file, a directory, a glob, a gs:// or s3:// URL, or - for standard
input. It may be a table of edges (Parquet, Delta, Iceberg, text, JSON, Arrow,
xlsx) or a graph file such as GraphML, SIF, DOT or BVGraph; --input-format lists
them all. Text may be compressed. 'switchboard inspect' shows how an input would
be read.`

var needsInput = needs(math.MaxInt, "an INPUT: a file, a directory, a glob, a gs:// or s3:// URL or -")

func inputFlags(in *pipelines.Input) flagGroup {
	flags := newFlagGroup("Input")
	flags.StringVar(&in.Source, "source", "",
		"`COLUMN` of the edges' sources: a name, a 1-based position or a partition key; several, with commas, make one id")
	flags.StringVar(&in.Target, "target", "", "`COLUMN` of their targets; usual names are found unaided")
	optionalBool(flags, &in.Bipartite, "bipartite",
		"keep the ids of sources apart from those of targets; --bipartite=false says that they are shared")
	flags.StringVar(&in.Count, "count", "", "`COLUMN` that says how many edges a row stands for")
	flags.StringVar(&in.Direction, "direction", "", "`COLUMN` that says which way each edge points, such as -> or <->; none ignores it")
	flags.Func("where",
		"keep only rows that meet a `CONDITION` in SQL on columns and partition keys, "+
			"such as \"kind = 'follows' AND day >= current_date - 30\"; if repeated, all must hold",
		addCondition(&in.Where))
	flags.Var(date(&in.AsOf), "as-of",
		"`DATE` that the filter's clock shows and the result stands for, such as 2031-05-08 (default today, in UTC)")
	flags.BoolVar(&in.RequireDays, "require-days", false, "fail if a day of the filter's window has no partition")
	const versionUsage = "read version `N` of a Delta table, or the snapshot with id N of an Iceberg table"
	flags.Func("table-version", versionUsage, func(value string) error {
		version, err := strconv.ParseInt(value, 10, 64)
		in.TableVersion = &version
		if err != nil {
			return errors.New("it is not a whole number")
		}
		return nil
	})
	flags.BoolVar(&in.Reverse, "reverse", false, "turn every edge round")
	flags.BoolVar(&in.Dedupe, "dedupe", false, "merge parallel edges")
	flags.BoolVar(&in.DropLoops, "drop-loops", false, "leave out self-loops, keeping their nodes")
	flags.StringVar(&in.Nodes, "nodes", "", "`FILE` that lists nodes, so that isolated ones count, and perhaps their labels")
	flags.Var(fileName(&in.Names), "names", "`FILE` with a column of ids and one of labels for them; it adds no node")
	flags.Int64Var(&in.NodeCount, "node-count", 0, "the graph has `N` nodes; those never named are isolated")
	flags.BoolVar(&in.SkipInvalid, "skip-invalid", false, "leave out rows that lack an id, and count them")
	flags.StringVar(&in.Missing, "missing", "",
		"more `WORDS` that stand for a missing id, with commas; none says that NA and NULL are nodes")
	optionalBool(flags, &in.FoldHex, "fold-hex", "put hexadecimal ids in lower case; --fold-hex=false says that their case matters")
	flags.StringVar(&in.DropZeros, "drop-zeros", "",
		"leave out rows with a zero in `COLUMN`, keeping their nodes; none says that they are edges")
	flags.StringArrayVar(&in.Ignore, "ignore", nil, "in directories and globs, pass over names that match `PATTERN`; may be repeated")
	flags.BoolVar(&in.Strict, "strict", false, "make every warning an error")
	formats := input.FormatNames()
	flags.StringVar(&in.Format, "input-format", "", "`FORMAT`, to override detection: "+strings.Join(formats, ", "))
	flags.Lookup("input-format").Annotations = map[string][]string{choicesKey: formats}
	flags.StringVar(&in.IDType, "id-type", "", "`TYPE` of ids, to override detection: int64, uint64, text")
	flags.Lookup("id-type").Annotations = map[string][]string{choicesKey: {"int64", "uint64", "text"}}
	optionalBool(flags, &in.Header, "header", "the first row of text names the columns; --header=false says that it is data")
	flags.Int64Var(&in.SkipLines, "skip-lines", 0, "pass over the first `N` lines of a table of text")
	flags.StringVar(&in.Delimiter, "delimiter", "", "`CHARACTER` between fields of text, or tab, or space")
	flags.StringVar(&in.Quotes, "quotes", "", "`STYLE` of quoting in text, to override detection: csv, backslash, escape, none")
	flags.Lookup("quotes").Annotations = map[string][]string{choicesKey: {"csv", "backslash", "escape", "none"}}
	flags.StringVar(&in.Comments, "comments", "", "`CHARACTERS` that start a comment line, or none (default #%)")
	flags.StringVar(&in.Encoding, "encoding", "", "`NAME` of the text's encoding, such as windows-1251")
	flags.StringVar(&in.Sheet, "sheet", "", "`SHEET` of a workbook: a name or a 1-based position")
	return flags
}

// optionalBool adds a flag that tells false from not given.
func optionalBool(flags flagGroup, to **bool, name, usage string) {
	flags.BoolFunc(name, usage, func(value string) error {
		given, err := strconv.ParseBool(value)
		*to = &given
		return err
	})
}
