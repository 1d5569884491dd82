package ids

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestOrderOfTextsThatShareTheirStarts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, shared := range []int{0, 5, 8, 21, 200} {
		texts := make([]string, 6*radixPaysFrom)
		for i := range texts {
			texts[i] = strings.Repeat("p", shared)
			for range random.IntN(12) {
				texts[i] += []string{"\x00", "\x00", "\x00", "a", "\xff"}[random.IntN(5)]
			}
		}
		var got []string
		for _, position := range Order(texts) {
			got = append(got, texts[position])
		}
		slices.Sort(texts)
		if !slices.Equal(got, texts) {
			t.Errorf("texts that share %d bytes are out of order", shared)
		}
	}
}
