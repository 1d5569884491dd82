package columns

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

var ourNodesHeader = regexp.MustCompile(`^node,(change|(reason|role|in_degree)(,.*)?,out_degree)(,|$)`)

// refuseOtherLayouts refuses a table whose rows are not edges.
func (j *judge) refuseOtherLayouts() error {
	if ourNodesHeader.MatchString(strings.Join(j.Names, ",")) {
		return fault.New(j.File, "this is a result's table of nodes, which has no edges; "+
			"give the edges, or name two columns with --source and --target")
	}
	columns := j.conventional()
	if len(columns) < 3 || slices.ContainsFunc(j.named, func(n namedPair) bool { return n.isBare() && !n.weak }) {
		return nil
	}
	const enough = 40
	looked, rows := columns[:min(len(columns), enough)], len(j.column(columns[0]).values)
	if j.isTransposed(looked, rows) {
		return fault.New(j.File, "the table has %d rows and %d columns, "+
			"like an edge_index with the sources in one row and the targets in the next; "+
			"transpose it, as with numpy.savetxt(name, edge_index.T, fmt='%%d')", rows, len(columns))
	}
	// Text has a reader for matrices, and has been past it.
	isSquare := j.Whole && (rows == len(j.Names) || rows == len(j.Names)-1) || !j.Whole && rows < len(j.Names)
	if j.Holds != nil && isSquare && rows >= 3 && j.holdsCells(looked) {
		return fault.New(j.File, "this looks like an adjacency matrix, with a column for each node; "+
			"save it as CSV, which is read as a matrix (in pandas, to_csv)")
	}
	if !j.holdsTargets(j.usable()) {
		return nil
	}
	flags := "--input-format adjlist"
	if !j.Headerless {
		flags += " --header"
	}
	if j.Holds != nil {
		flags = "saved as CSV, " + flags
	}
	return fault.New(j.File, "each row seems to hold a node and several targets, and two columns would give only some of the edges; "+
		"%s reads it so, and %s reads an edge a row", flags, j.flags(pair(j.usable()[:2])))
}

func (j *judge) isTransposed(columns []int, rows int) bool {
	const wide = 6   // few edge lists have so many columns of integers
	numbered := true // as pandas heads its columns
	for i, position := range columns {
		column := j.column(position)
		if column.kind != integers || column.isClock() {
			return false
		}
		numbered = numbered && column.values[0] == strconv.Itoa(i)
	}
	last := j.Names[columns[len(columns)-1]]
	unnamed := isPosition(last) || strings.HasSuffix(last, strconv.Itoa(len(columns)-1))
	return len(columns) >= wide && unnamed && (rows == 2 || rows == 3 && numbered || rows == 1 && !j.Whole)
}

// holdsCells reports columns of numbers that all have a zero, or whose names stand in another.
func (j *judge) holdsCells(columns []int) bool {
	numeric, withZeros, namesRows := 0, 0, false
	for _, position := range columns {
		column := j.column(position)
		if column.kind != texts {
			numeric, withZeros = numeric+1, withZeros+min(column.zeros(), 1)
		}
		hasOthers := slices.ContainsFunc(column.values, func(value string) bool { return !slices.Contains(j.Names, value) })
		namesRows = namesRows || !j.Headerless && column.present > 0 && !column.repeats() && !hasOthers
	}
	return numeric >= len(columns)-1 && (withZeros >= len(columns)-1 || namesRows)
}

// holdsTargets reports rows of a node and its targets, padded to one width.
func (j *judge) holdsTargets(columns []int) bool {
	if len(columns) < 3 {
		return false
	}
	owner := j.column(columns[0])
	stemOf := func(column *profile) string { return strings.TrimRight(column.name, "0123456789") }
	// Lists end at different columns, or the columns are numbered, as in alter1, alter2.
	endings, numbered, areNodes := 0, !j.Headerless, false
	for i, position := range columns[1:] {
		column, before := j.column(position), j.column(columns[i])
		if column.kind != owner.kind || !fillsFromLeft(before, column) {
			return false
		}
		if column.present < before.present {
			endings++
		}
		areNodes = areNodes || i > 0 && j.mostlyShare(pair{columns[0], position})
		stem := stemOf(column)
		numbered = numbered && stem != column.name && stem == stemOf(j.column(columns[1])) && stem != stemOf(owner)
	}
	// Three columns of integers may as well be edges, some of them with a weight.
	isWide, isText := len(columns) > 3, owner.kind == texts
	if numbered {
		return !owner.repeats() && (endings > 0 || areNodes && (isWide || isText))
	}
	return !owner.repeats() && (areNodes || !j.Whole) && (endings > 1 || endings == 1 && isWide && isText)
}

func fillsFromLeft(left, right *profile) bool {
	for row, value := range right.values {
		if value != "" && (row >= len(left.values) || left.values[row] == "") {
			return false
		}
	}
	return true
}

var (
	// edgeName is how Cytoscape names an edge.
	edgeName = regexp.MustCompile(`^\S.* \([^()]+\) .*\S$`)
	// opened and closed are halves of a tuple or a list that the delimiter has cut.
	opened, closed              = regexp.MustCompile(`^[(\[{][^)\]}]*$`), regexp.MustCompile(`^[^(\[{]*[)\]}]`)
	endsWithColon, endsWithMark = regexp.MustCompile(`[^:]:$`), regexp.MustCompile(`.[;,]$`)
	speltList                   = regexp.MustCompile(`^(\[.*\]|\{.*\})$`)
)

const bothEnds = "both ends, as in Cytoscape's edge table: export the network as SIF or GraphML instead"

func (p *profile) allMatch(pattern *regexp.Regexp) bool {
	return p.present > 0 && !slices.ContainsFunc(p.values, func(value string) bool { return value != "" && !pattern.MatchString(value) })
}

// refuseValues refuses ends that hold something other than one id each.
func (j *judge) refuseValues(p pair) error {
	if j.isInteger(p[0]) && j.isInteger(p[1]) && len(mentions(p[0], j.Names[p[0]])) > 0 {
		return nil
	}
	if j.each(p, (*profile).isFlag) {
		return j.refuse(j.both(p)+" hold only 0 and 1, which would make a graph of two nodes; "+
			"--input-format matrix reads a matrix of text", p)
	}
	for side, position := range p {
		column, other := j.column(position), j.column(p[1-side])
		switch name := fault.Quote(column.name); {
		case column.allMatch(opened) || column.allMatch(closed) && !other.allMatch(closed):
			return fault.New(j.File, "column %s holds parts of tuples or lists, such as %s; "+
				"write the file again with a delimiter that no id holds, such as a tab", name, fault.Quote(column.first()))
		case side == 0 && column.allMatch(endsWithColon):
			return fault.New(j.File, "each source ends with a colon, as %s does; "+
				"--input-format adjlist reads a node and its targets", fault.Quote(column.first()))
		case column.allMatch(endsWithMark) && !other.allMatch(endsWithMark):
			return fault.New(j.File, "each id in column %s ends with a mark, as %s does; "+
				"remove those, or pass %s if they are part of the ids", name, fault.Quote(column.first()), j.flags(p))
		case column.allMatch(edgeName) && j.shared(p) == 0:
			return j.refuse(name + " holds " + bothEnds)
		case column.allMatch(speltList) && !other.allMatch(speltList) || j.holdsSeveral(column, other):
			return fault.New(j.File, "column %s seems to hold several ids in one cell; "+
				"save it as a list in Parquet or JSON, or with a row for each, or pass %s if each cell is one id", name, j.flags(p))
		}
	}
	return nil
}

// holdsSeveral reports a cell that consists of other ids, where the other end has no such cell.
func (j *judge) holdsSeveral(column, other *profile) bool {
	isUnknown := func(id string) bool {
		return column.counts[strings.TrimSpace(id)]+other.counts[strings.TrimSpace(id)] == 0
	}
	isSeveral := func(value string) bool {
		isMark := func(r rune) bool { return r == ',' || r == ';' || r == '|' || r == ' ' && strings.Contains(value, "@") }
		parts := strings.FieldsFunc(value, isMark)
		return len(parts) > 1 && !slices.ContainsFunc(parts, isUnknown)
	}
	return column.kind != fractions && slices.ContainsFunc(column.values, isSeveral) && !slices.ContainsFunc(other.values, isSeveral)
}
