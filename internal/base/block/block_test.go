package block

import (
	"bytes"
	"errors"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

type (
	links      struct{}
	marks      And[firstMarks, lastMarks]
	firstMarks struct{}
	lastMarks  struct{}
)

var linkKind, markKind, lastKind = Declare[links](), Declare[firstMarks](), Declare[lastMarks]()

// link mixes ids with other fields, since text ids keep their lengths among those.
type link[K ids.Key] struct {
	from, to K
	weight   uint64
	note     string
	marked   bool
}

func (l link[K]) Encode(e *Encoder[K]) {
	e.ID(l.from)
	e.Uint(l.weight)
	e.Text(l.note)
	e.ID(l.to)
	e.Flag(l.marked)
}

func (link[K]) Decode(d *Decoder[K]) link[K] {
	return link[K]{from: d.ID(), weight: d.Uint(), note: d.Text(), to: d.ID(), marked: d.Flag()}
}

func checkRoundTrip[K ids.Key](t *testing.T, random *rand.Rand, id func() K) {
	t.Helper()
	const partitions = 3
	var blocks [partitions][][]byte
	var want [partitions][]link[K]
	route := Route{Partitions: partitions, Buffer: 1, Emit: func(p int, block []byte) { blocks[p] = append(blocks[p], block) }}
	routers, other := NewRouters[K](2, linkKind, route), NewRouter[K](markKind, route)
	other.In(0).Uint(7)
	other.Flush()
	for _, router := range routers {
		for range 300 {
			l := link[K]{id(), id(), random.Uint64() >> random.IntN(65), strings.Repeat("é", random.IntN(80)), random.IntN(2) == 0}
			l.Encode(router.To(l.from))
			p := ids.Partition(ids.Hash(l.from), partitions)
			want[p] = append(want[p], l)
		}
		routers.Flush() // which must not emit anything twice
	}
	for p := range partitions {
		got := slices.Collect(Records[K, link[K]](blocks[p], linkKind))
		if !slices.Equal(got, want[p]) || Count(blocks[p], linkKind) != len(got) {
			t.Fatalf("ids like %v: partition %d has %d records that differ from the %d sent", id(), p, len(got), len(want[p]))
		}
		if slices.ContainsFunc(blocks[p], func(block []byte) bool { return len(block) > 2<<10 }) {
			t.Fatal("a block has outgrown the smallest buffer by more than a record")
		}
	}
}

func TestRecordsReachTheirPartitionsIntact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for shift := range 65 { // every width of offset, down to none
		checkRoundTrip(t, random, func() uint64 { return random.Uint64() >> shift })
		checkRoundTrip(t, random, func() uint64 { return math.MaxUint64 - random.Uint64()>>shift })
	}
	checkRoundTrip(t, random, func() string { return strings.Repeat("a\x00\xff", 50)[:random.IntN(150)] })
}

func TestSealedFileShowsAnyDamage(t *testing.T) {
	sealed := File(nil).Append(70_000, []byte("first")).Append(0, []byte("second")).Seal()
	got := map[int]string{}
	err := ReadFile(sealed, func(p int, block []byte) {
		got[p] = string(append(block, '!')) // its owner may append without harm to the next
	})
	if want := map[int]string{70_000: "first!", 0: "second!"}; err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v and %v", got, err)
	}
	for i := range sealed {
		flipped := bytes.Clone(sealed)
		flipped[i] ^= 1 << (i % 8)
		for _, damaged := range [][]byte{flipped, sealed[:i]} {
			if err := ReadFile(damaged, func(int, []byte) { t.Errorf("%q yields a block", damaged) }); !errors.Is(err, ErrDamaged) {
				t.Errorf("%q gives %v", damaged, err)
			}
		}
	}
}

func TestTicketsAndValuesKeepTheirKind(t *testing.T) {
	want := Ticket{Path: "work/é", ETag: "9b2c-3", Size: math.MaxInt64, Version: -1, Offset: 1 << 40, Length: 9, Changed: 7, Inode: 1 << 63}
	if packed := want.For(lastKind); !IsTicket(packed) || KindOf(packed) != lastKind || ReadTicket(packed) != want {
		t.Errorf("got a ticket %v of kind %d", ReadTicket(packed), KindOf(packed))
	}
	block := FromValue(lastKind, want)
	if got, err := Value[Ticket](block); err != nil || got != want || IsTicket(block) || Count([][]byte{block}, lastKind) != 1 {
		t.Errorf("got a value %v and %v", got, err)
	}
	if _, err := Value[Ticket](block[:len(block)-1]); err == nil {
		t.Error("a value that is cut short is accepted")
	}
}

func TestKinds(t *testing.T) {
	for i, c := range []struct{ got, want []Kind }{
		{Kinds[None](), nil},
		{Kinds[links](), []Kind{linkKind}},
		{Kinds[marks](), []Kind{markKind, lastKind}},
		{Kinds[And[links, And[None, marks]]](), []Kind{linkKind, markKind, lastKind}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("case %d: got %v, want %v", i, c.got, c.want)
		}
	}
	defer func() {
		if recover() == nil {
			t.Error("a tag was declared twice")
		}
	}()
	Declare[links]()
}

// Workers may be another program, so a kind must not depend on what else has been declared, or when.
func TestAKindFollowsFromItsNameAlone(t *testing.T) {
	const name = "github.com/switchboard-dynamics/switchboard/internal/base/block.links"
	if want := Kind(crc32.ChecksumIEEE([]byte(name)) &^ ticketBit); linkKind != want || linkKind.String() != "block.links" {
		t.Errorf("%v is %d, want %d", linkKind, linkKind, want)
	}
}
