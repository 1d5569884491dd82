package edgebatch

import "strings"

// Direction is which way an edge points, seen from the source's column.
type Direction byte

// The directions.
const (
	Forwards Direction = iota
	Backwards
	BothWays
)

// ParseDirection reads an arrow, Gephi's word for a type of edge, or U or D. The empty mark is Forwards.
func ParseDirection(mark string) (_ Direction, isMark bool) {
	switch mark {
	case "", "→", "⇒", "⟶", "D", "Directed", "directed", "DIRECTED":
		return Forwards, true
	case "←":
		return Backwards, true
	case "↔", "U", "Undirected", "undirected", "UNDIRECTED", "Mutual", "mutual":
		return BothWays, true
	}
	// A bar is the head of an arrow that inhibits.
	pointsBack, pointsOn := strings.ContainsAny(mark[:1], "<|"), strings.ContainsAny(mark[len(mark)-1:], ">|")
	shaft := strings.TrimRight(strings.TrimLeft(mark, "<|"), ">|")
	isMark = shaft != "" && strings.Trim(shaft, "-=") == "" && (pointsBack || pointsOn || shaft[0] == '-')
	switch {
	case pointsBack == pointsOn:
		return BothWays, isMark
	case pointsBack:
		return Backwards, isMark
	}
	return Forwards, isMark
}

// ParseDirectionWord also reads words that say a direction only in a column that is known to hold one. True is directed.
func ParseDirectionWord(word string) (_ Direction, isWord bool) {
	switch strings.ToLower(word) {
	case "forward", "forwards", "out", "true", "1":
		return Forwards, true
	case "backward", "backwards", "reverse", "in":
		return Backwards, true
	case "both", "bidirectional", "false", "0":
		return BothWays, true
	}
	return ParseDirection(word)
}
