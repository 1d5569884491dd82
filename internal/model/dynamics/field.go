package dynamics

import "math/bits"

// prime is the order of the field. Being 2^61 − 1, it reduces by shifts.
const prime = 1<<61 - 1

// reduce returns high·2^64 + low modulo prime.
func reduce(high, low uint64) uint64 {
	sum := low&prime + (low>>61|high<<3)&prime + high>>58
	if sum = sum&prime + sum>>61; sum >= prime {
		sum -= prime
	}
	return sum
}

func times(a, b uint64) uint64 { return reduce(bits.Mul64(a, b)) }

func minus(a, b uint64) uint64 { return reduce(0, a+prime-b) }

// inverse is by Fermat's little theorem.
func inverse(a uint64) uint64 {
	power := uint64(1)
	for exponent := uint64(prime - 2); exponent > 0; exponent, a = exponent>>1, times(a, a) {
		if exponent&1 == 1 {
			power = times(power, a)
		}
	}
	return power
}

// dot returns the scalar product. The rank test spends its time here, so it
// reduces only as often as 128 bits demand.
func dot(a, b []uint64) (sum uint64) {
	const run = 64
	for len(a) >= run {
		x, y := (*[run]uint64)(a), (*[run]uint64)(b)
		var high uint64
		for i := 0; i < run; i += 4 {
			high, sum = addProduct(high, sum, x[i], y[i])
			high, sum = addProduct(high, sum, x[i+1], y[i+1])
			high, sum = addProduct(high, sum, x[i+2], y[i+2])
			high, sum = addProduct(high, sum, x[i+3], y[i+3])
		}
		sum = reduce(high, sum)
		a, b = a[run:], b[run:]
	}
	var high uint64
	for i, x := range a {
		high, sum = addProduct(high, sum, x, b[i])
	}
	return reduce(high, sum)
}

func addProduct(high, low, a, b uint64) (uint64, uint64) {
	productHigh, productLow := bits.Mul64(a, b)
	low, carry := bits.Add64(low, productLow, 0)
	high, _ = bits.Add64(high, productHigh, carry)
	return high, low
}
