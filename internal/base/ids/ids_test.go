package ids

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func FuzzParseAcceptsExactlyCanonicalDecimals(f *testing.F) {
	for _, seed := range []string{
		"0", "-0", "007", "+7", "-", "", "7 ", "1e3", "٣", "9223372036854775807", "9223372036854775808",
		"-9223372036854775808", "-9223372036854775809", "18446744073709551615", "18446744073709551616", "99999999999999999999",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		number, isNumber := new(big.Int).SetString(text, 10)
		want := isNumber && number.String() == text && (number.IsInt64() || number.IsUint64())
		if n, ok := Parse(text); ok != want || ok && string(n.Append(nil)) != text {
			t.Errorf("got %v, %v for %q", n, ok, text)
		}
	})
}

func TestKeysOrderAsIDs(t *testing.T) {
	var keys []uint64
	for _, id := range []int64{math.MinInt64, -1, 0, 1, math.MaxInt64} {
		key, fits := Int64.Key(Signed(id))
		keys = append(keys, key)
		if !fits || ToID[int64](key) != id || FromID[uint64](id) != key {
			t.Errorf("%d does not survive as a key", id)
		}
	}
	if !slices.IsSorted(keys) {
		t.Errorf("keys are out of order: %v", keys)
	}
}

func TestOrderAndUnmix(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for width := range 64 {
		keys, base := make([]uint64, random.IntN(3000)), random.Uint64()
		for i := range keys {
			if keys[i] = base + random.Uint64()>>width; Unmix(Mix(keys[i])) != keys[i] {
				t.Fatalf("Unmix does not undo Mix of %d", keys[i])
			}
		}
		var got []uint64
		for _, position := range Order(keys) {
			got = append(got, keys[position])
		}
		slices.Sort(keys)
		if !slices.Equal(got, keys) {
			t.Errorf("keys of %d bits are not sorted", 64-width)
		}
	}
}
