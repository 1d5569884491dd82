package fault

import "fmt"

// Abridge spells the first of so many items for a message, and counts the rest.
func Abridge(items, most int, spell func(i int) string) (spelt []string) {
	for i := range min(items, most) {
		spelt = append(spelt, spell(i))
	}
	if items > most {
		spelt = append(spelt, fmt.Sprintf("and %d more", items-most))
	}
	return spelt
}
