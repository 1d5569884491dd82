package attribute_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// column returns the kind of a column with some values, and their cells, with _ for a missing one.
func column(kind attribute.Kind, values ...string) (attribute.Kind, []string) {
	var table attribute.Table
	var row attribute.Row
	cells := make([]string, len(values))
	for i, value := range values {
		row.Reset()
		row.Add("a", kind, value)
		table.Add(&row, []uint32{uint32(i)})
		cells[i] = "_"
	}
	table.Seal()
	if len(table.Columns) == 0 {
		return attribute.Missing, cells
	}
	for row := range table.Len() {
		for _, cell := range table.AppendCells(nil, row) {
			cells[table.Owner(row)] = cell.Text
		}
	}
	return table.Columns[0].Kind, cells
}

func TestAllValuesDecideTheKind(t *testing.T) {
	const spelt, text, integer, float = attribute.Spelt, attribute.Text, attribute.Integer, attribute.Float
	for _, c := range []struct {
		declared attribute.Kind
		values   string
		kind     attribute.Kind
		cells    string
	}{
		{spelt, "1|-2||NA", integer, "1|-2|_|_"},
		{spelt, "1|.5|2e-3|-inf|0.10", float, "1.0|0.5|2.0e-3|-Infinity|0.10"},
		{spelt, "TRUE|false|null", attribute.Boolean, "true|false|_"},
		{spelt, "|", attribute.Missing, "_|_"},
		{spelt, "1|x|NA", text, "1|x|NA"},
		{spelt, "NA|NA", text, "NA|NA"},
		{spelt, "1|true", text, "1|true"},
		// Numbers that would not come back as they are spelt.
		{spelt, "007|8", text, "007|8"},
		{spelt, "+41|8", text, "+41|8"},
		{spelt, "0x1p4|8", text, "0x1p4|8"},
		{spelt, "2310009E13|5E999", text, "2310009E13|5E999"},
		{spelt, "1e-999|8", text, "1e-999|8"},
		{spelt, "9223372036854775808", text, "9223372036854775808"},
		{spelt, "9007199254740993|1", integer, "9007199254740993|1"},
		{spelt, "9007199254740993|0.5", text, "9007199254740993|0.5"},

		{spelt, "1,5|2", text, "1,5|2"},
		{attribute.SpeltWithCommas, "1,5|2", float, "1.5|2.0"},
		{attribute.SpeltWithCommas, "1.200|3", text, "1.200|3"},
		{attribute.SpeltWithCommas, "1.200|0.125", float, "1.200|0.125"},
		{attribute.SpeltWithCommas, "1,500|2.5", text, "1,500|2.5"},

		{text, "1||2", text, "1||2"},
		{integer, " +07 |NA", integer, "7|_"},
		{integer, "1|many", text, "1|many"},
		{float, "1|nan|1e999", float, "1.0|NaN|Infinity"},
		{attribute.Boolean, "1|False", attribute.Boolean, "true|false"},
	} {
		if kind, cells := column(c.declared, strings.Split(c.values, "|")...); kind != c.kind || strings.Join(cells, "|") != c.cells {
			t.Errorf("%s of kind %d give %q of kind %d; want %s of kind %d", c.values, c.declared, cells, kind, c.cells, c.kind)
		}
	}
}

// FuzzCells wants all that is not text to be fit for JSON, which is the strictest of the formats.
func FuzzCells(f *testing.F) {
	for kind := range byte(attribute.SpeltWithCommas) {
		f.Add(kind, "-.5E+3", "5.")
		f.Add(kind, "-0", "1")
	}
	f.Fuzz(func(t *testing.T, declared byte, first, second string) {
		kind, cells := column(attribute.Boolean+attribute.Kind(declared)%attribute.SpeltWithCommas, first, second)
		for _, cell := range cells {
			isWord := slices.Contains([]string{"_", attribute.NaN, attribute.Infinity, attribute.NegativeInfinity}, cell)
			if kind != attribute.Text && !isWord &&
				(!json.Valid([]byte(cell)) || strings.Contains(cell, ".") != (kind == attribute.Float)) {
				t.Errorf("%q and %q give %q in a column of kind %d", first, second, cell, kind)
			}
		}
	})
}

func TestRowsOfOneOwnerAreSortedByValue(t *testing.T) {
	for _, order := range [][]string{{"10", "9", "-1"}, {"-1", "10", "9"}} {
		var table attribute.Table
		for _, value := range order {
			var row attribute.Row
			row.Add("w", attribute.Spelt, value)
			row.Add("w", attribute.Text, "again")
			table.Add(&row, []uint32{3})
		}
		table.Seal()
		var got []attribute.Cell
		for row := range table.Len() {
			got = table.AppendCells(got, row)
		}
		if fmt.Sprint(got) != "[{0 -1} {1 again} {0 9} {1 again} {0 10} {1 again}]" || table.Columns[1].Name != "w_2" {
			t.Errorf("%v give %v in columns %v", order, got, table.Columns)
		}
	}
}

func TestJSONAndPython(t *testing.T) {
	want := []attribute.Field{
		{Name: "w", Kind: attribute.Float, Text: "0.5"}, {Name: "it's", Kind: attribute.Text, Text: `"True"`},
		{Name: "at.on", Kind: attribute.Boolean, Text: "true"},
		{Name: "at.n", Kind: attribute.Integer, Text: "2"}, {Name: "tags", Kind: attribute.Text, Text: "[1,2]"}, {Name: "none"},
	}
	var object, dict, odd attribute.Row
	const text = `{"From": 1, "w": 0.5, "it's": "\"True\"", "at": {"to": 1, "on": true, "n": 2}, "tags": [1, 2], "none": null}`
	object.AddJSON(gjson.Parse(text), nil, "from", "at.to")
	dict.AddDict(`{'w': np.float64(0.5), 'it\'s': '"True"', 'at': {'on': True, 'n': 2}, 'tags': (1, 2), 'none': None}`)
	for _, got := range [][]attribute.Field{object.Fields, dict.Fields} {
		if !slices.Equal(got, want) {
			t.Errorf("got %v; want %v", got, want)
		}
	}
	const call = "{'on': datetime.date(2020, 1, 2)}"
	odd.AddDict(call)
	if !slices.Equal(odd.Fields, []attribute.Field{{Name: "data", Kind: attribute.Text, Text: call}}) {
		t.Errorf("got %v", odd.Fields)
	}
}
