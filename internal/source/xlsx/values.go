package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

// flaw is why a cell's text may not be what its author meant.
type flaw byte

const (
	none flaw = iota
	lostDigits
	uncalculated
	date
)

// cell is a value that is not empty. Columns count from 0.
type cell struct {
	column int
	text   string
	flaw   flaw
}

// keptDigits is how many significant digits a spreadsheet keeps of a number.
const keptDigits = 15

// number spells a stored number in full, whatever format displays it.
func (o *outline) number(stored string, style int) (string, flaw, error) {
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return "", none, err
	}
	if style < len(o.IsDate) && o.IsDate[style] {
		const lastDay = 2958465 // of the year 9999
		if when, err := excelize.ExcelDateToTime(value, o.From1904); err == nil && value <= lastDay {
			return strings.TrimSuffix(when.Round(time.Second).Format("2006-01-02T15:04:05"), "T00:00:00"), date, nil
		}
	}
	if value != math.Trunc(value) {
		// A formula may give 2.9999999999999996, which a spreadsheet treats as 3.
		value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'e', keptDigits-1, 64), 64)
	}
	switch size := math.Abs(value); {
	case size >= 1e20:
		return strconv.FormatFloat(value, 'E', -1, 64), lostDigits, nil
	case size >= 1e15:
		return strconv.FormatFloat(value, 'f', -1, 64), lostDigits, nil
	case value == math.Trunc(value):
		return strconv.FormatInt(int64(value), 10), none, nil
	}
	return strconv.FormatFloat(value, 'g', -1, 64), none, nil
}

// literals are the parts of a number format whose letters stand for no date.
var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general)`)

func (a *archive) dateStyles(part string) (isDate []bool, err error) {
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format *int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := a.decode(part, &styles); err != nil {
		return nil, err
	}
	showsDate := map[int]bool{}
	// These are the built-in formats of dates and times, in ECMA-376 part 1, 18.8.30.
	for id := 14; id <= 58; id++ {
		showsDate[id] = id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50
	}
	for _, custom := range styles.Formats {
		showsDate[custom.ID] = strings.ContainsAny(literals.ReplaceAllString(custom.Code, ""), "ymdhsYMDHS")
	}
	for _, style := range styles.Cells {
		isDate = append(isDate, style.Format != nil && showsDate[*style.Format])
	}
	return isDate, nil
}

// escapes stand for what XML cannot hold, such as _x000D_ for a carriage return.
var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

func unescape(text string) string {
	if strings.Contains(text, "_x") {
		text = escapes.ReplaceAllStringFunc(text, func(run string) string {
			var units []uint16
			for ; run != ""; run = run[len("_x0000_"):] {
				unit, _ := strconv.ParseUint(run[2:6], 16, 16)
				units = append(units, uint16(unit))
			}
			return string(utf16.Decode(units))
		})
	}
	return text
}
