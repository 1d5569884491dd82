package nullmodel

import (
	"cmp"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Table has Rows. The launcher writes it.
var Table = sink.Declare("significance", sink.Shape{})

// Row sets one measure beside one null model.
type Row struct {
	Measure, Model string
	Observed       float64
	// Either may be nil.
	Expected *float64
	Trials   *Comparison
}

// Rows are a whole table.
type Rows []Row

var numberNames = []string{"observed", "expected", "mean", "std_dev", "z", "p"}

func (r Row) numbers() []*float64 {
	if c := r.Trials; c != nil {
		return []*float64{&r.Observed, r.Expected, &c.Mean, &c.StdDev, c.Z, &c.P}
	}
	return []*float64{&r.Observed, r.Expected, nil, nil, nil, nil}
}

// Columns have a null for a number that is not known.
func (rows Rows) Columns() []tablefile.Column {
	columns := []tablefile.Column{
		tablefile.Words("measure", func(row int) string { return rows[row].Measure }),
		tablefile.Words("null_model", func(row int) string { return rows[row].Model }),
	}
	for i, name := range numberNames {
		columns = append(columns, tablefile.Doubles(name, func(row int) *float64 { return rows[row].numbers()[i] }))
	}
	return columns
}

// Print writes a header and the rows, to six digits. Tabs part the columns, unless they are to be aligned.
func (rows Rows) Print(w io.Writer, align bool) error {
	var text strings.Builder
	text.WriteString("measure\tnull_model\t" + strings.Join(numberNames, "\t") + "\n")
	for _, row := range rows {
		text.WriteString(row.Measure + "\t" + row.Model)
		for _, number := range row.numbers() {
			text.WriteByte('\t')
			if number != nil {
				text.WriteString(strconv.FormatFloat(*number, 'g', 6, 64))
			} else {
				text.WriteString("NA")
			}
		}
		text.WriteByte('\n')
	}
	if !align {
		_, err := io.WriteString(w, text.String())
		return err
	}
	const gap = 2
	aligned := tabwriter.NewWriter(w, 0, 0, gap, ' ', 0)
	_, err := io.WriteString(aligned, text.String())
	return cmp.Or(err, aligned.Flush())
}
