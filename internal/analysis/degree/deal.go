package degree

import (
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// dealIntegers adds a probe for each key to its lane, which is the probes for one shard. rows is a buffer.
func dealIntegers(lanes [][]probe[uint64], keys []uint64, weights, rows []uint16) {
	for _, row := range dealMostIntegers(lanes, keys, weights, rows[:len(keys)]) {
		hash := ids.Mix(keys[row])
		to := &lanes[hash&uint64(len(lanes)-1)]
		*to = append(*to, probe[uint64]{hash | 1, uint32(hash >> 32), row, weights[row]})
	}
}

// dealTexts is dealIntegers for text. The probe of a long id has no key.
func dealTexts(short [][]probe[shortText], long [][]probe[uint64], keys []string, weights, rows []uint16) {
	mask := uint64(len(short) - 1)
	for _, row := range dealMostTexts(short, keys, weights, rows[:len(keys)]) {
		if id := keys[row]; len(id) > longestShort {
			hash := ids.Hash(id)
			to := &long[hash&mask]
			*to = append(*to, probe[uint64]{0, uint32(hash >> 32), row, weights[row]})
		} else {
			first, second, third := packShort(id)
			hash := hashShort(first, second, third)
			to := &short[hash&mask]
			*to = append(*to, probe[shortText]{shortText{first, second, third}, uint32(hash >> 32), row, weights[row]})
		}
	}
}
