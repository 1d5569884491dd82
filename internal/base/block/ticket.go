package block

import "encoding/binary"

// Ticket stands for blocks of one kind and partition that lie in a range of a file.
type Ticket struct {
	Path, ETag                    string
	Size, Version, Offset, Length int64
	Changed                       int64
	Inode                         uint64
}

// ticketBit is set in the kind, so that a ticket is routed as its blocks would be.
const ticketBit = 1 << 31

// IsTicket reports whether block is a ticket.
func IsTicket(block []byte) bool { return binary.LittleEndian.Uint32(block)&ticketBit != 0 }

// For packs the ticket for blocks of a kind.
func (t Ticket) For(kind Kind) []byte {
	packed := binary.LittleEndian.AppendUint32(nil, uint32(kind)|ticketBit)
	for _, n := range []int64{t.Size, t.Version, t.Offset, t.Length, t.Changed, int64(t.Inode), int64(len(t.ETag))} {
		packed = binary.LittleEndian.AppendUint64(packed, uint64(n))
	}
	return append(append(packed, t.ETag...), t.Path...)
}

// ReadTicket is the inverse of For.
func ReadTicket(packed []byte) Ticket {
	number := func(i int) int64 { return int64(binary.LittleEndian.Uint64(packed[kindSize+i*wordSize:])) }
	names := string(packed[kindSize+7*wordSize:])
	return Ticket{names[number(6):], names[:number(6)], number(0), number(1), number(2), number(3), number(4), uint64(number(5))}
}
