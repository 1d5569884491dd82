package ids

import "github.com/zeebo/xxh3"

// Hash is the same in every process, so that workers agree on partitions.
// Partition uses its high bits and leaves the low ones to hash tables.
func Hash[K Key](key K) uint64 {
	if IsText[K]() {
		return xxh3.HashString(As[string](key))
	}
	return Mix(As[uint64](key))
}

// HashAll stores the hash of every key in hashes, which it grows as needed.
func HashAll[K Key](hashes []uint64, keys []K) []uint64 {
	if cap(hashes) < len(keys) {
		hashes = make([]uint64, len(keys))
	}
	hashes = hashes[:len(keys)]
	if IsText[K]() {
		for i, key := range AsSlice[string](keys) {
			hashes[i] = xxh3.HashString(key)
		}
		return hashes
	}
	mixAll(hashes, AsSlice[uint64](keys))
	return hashes
}

func mixAll(hashes, keys []uint64) {
	for i, key := range keys[:len(hashes)] {
		hashes[i] = Mix(key)
	}
}

// Mix is the SplitMix64 finaliser, a bijection that scatters its input.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Unmix is the inverse of Mix.
func Unmix(x uint64) uint64 {
	x = (x ^ x>>31 ^ x>>62) * 0x319642b2d24d8ec3
	x = (x ^ x>>27 ^ x>>54) * 0x96de1b173f119089
	return x ^ x>>30 ^ x>>60
}

// Partition maps a hash to one of n partitions.
func Partition(hash uint64, n int) int { return int((hash >> 32) * uint64(n) >> 32) }
