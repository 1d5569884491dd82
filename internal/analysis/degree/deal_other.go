//go:build !amd64 || portable

package degree

func dealMostIntegers(_ [][]probe[uint64], _ []uint64, _, rows []uint16) []uint16 {
	return allRows(rows)
}

func dealMostTexts(_ [][]probe[shortText], _ []string, _, rows []uint16) []uint16 {
	return allRows(rows)
}

func allRows(rows []uint16) []uint16 {
	for row := range rows {
		rows[row] = uint16(row)
	}
	return rows
}
