package textfile

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// ownHeader matches the top of the tables that results hold, with commas for tabs. Edges have common names, so their first row must fit too.
var ownHeader = regexp.MustCompile(`^(node,(reason,in_degree,out_degree|in_degree,out_degree,class,component,driver|role,(removal,)?in_degree,out_degree)(,label)?\n|` +
	`walk,step,source,target(,source_label,target_label)?\n|node,change\n.*,(gained|lost)\n|node,change,label\n.*,(gained|lost),|` +
	`source,target,class\n.*,(critical|ordinary|distinguished|redundant)\n|source,target,class,source_label,target_label\n.*,(critical|ordinary|distinguished|redundant),)`)

var asCSV = strings.NewReplacer("\r\n", "\n", "\t", ",")

// Own returns the options of a file, changed to suit if it is a table of a result.
// Ids there are escaped to keep a spreadsheet from running them, and none is a comment or missing.
func Own(probe *format.Probe) format.Options {
	options := probe.Options
	if options.Own || options.Header != format.NoHeader && options.SkipLines == 0 && ownHeader.MatchString(asCSV.Replace(string(probe.Top()))) {
		options.Own, options.Header, options.Delimiter, options.Comments, options.Quoting = true, format.HasHeader, ',', format.NoComments, format.CSVQuotes
		if first := bytes.IndexAny(probe.Top(), ",\t"); first >= 0 && probe.Top()[first] == '\t' {
			options.Delimiter = '\t'
		}
	}
	return options
}

// IsDriversTable reports a part of a result's drivers.
func IsDriversTable(probe *format.Probe) bool {
	return Own(probe).Own && driversHeader.Match(probe.Top())
}

var driversHeader = regexp.MustCompile(`^node[,\t]reason[,\t]`)
