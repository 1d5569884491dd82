//go:build !portable

#include "textflag.h"

#define AHEAD 64

// Registers: DI the slots, DX their lines, SI the next probe, R9 the next to prefetch for,
// CX the end of the probes, R8 where a probe that is left goes, R10 the offset of the counter.

// HOME leaves in AX the offset of the line of a hash.
#define HOME(hash) \
	MOVL  hash, AX \
	IMULQ DX, AX   \
	SHRQ  $32, AX  \
	SHLQ  $6, AX

// COMPARE leaves in BX a bit for each word of the line at AX that equals its counterpart in Y0.
#define COMPARE \
	ADDQ      DI, AX         \
	VPCMPEQQ  (AX), Y0, Y1   \
	VPCMPEQQ  32(AX), Y0, Y2 \
	VMOVMSKPD Y1, BX         \
	VMOVMSKPD Y2, R11        \
	SHLL      $4, R11        \
	ORL       R11, BX

// ADD adds weight to the counter of the slot whose first word is flagged in BX, unless that is zero.
#define ADD(weight) \
	JEQ     other               \
	TZCNTL  BX, BX              \
	ADDQ    R10, AX             \
	MOVL    (AX)(BX*8), R11     \
	TESTL   R11, R11            \
	JEQ     other               \
	MOVWLZX weight, R12         \
	ADDL    R12, R11            \
	MOVL    R11, (AX)(BX*8)

// START takes the size of a key, and the logarithm of that of a slot and of a probe.
#define START(key, log) \
	SHRQ $(6-log), DX      \
	SHLQ $log, CX          \
	ADDQ SI, CX            \
	SHLQ $2, R10           \
	ADDQ $key, R10         \
	MOVQ SI, R8            \
	MOVQ SI, R9            \
	SUBQ $(AHEAD<<log), SI

#define PREFETCH(key, log) \
	CMPQ       R9, CX        \
	JCC        fetched       \
	HOME(key(R9))            \
	PREFETCHT0 (DI)(AX*1)    \
	ADDQ       $(1<<log), R9 \
fetched:                     \
	CMPQ       SI, R8        \
	JCS        skip

// func countWords(slots []slot[uint64], probes []probe[uint64], s side) (left int)
TEXT ·countWords(SB), NOSPLIT, $0-64
	MOVQ slots_base+0(FP), DI
	MOVQ slots_len+8(FP), DX
	MOVQ probes_base+24(FP), SI
	MOVQ probes_len+32(FP), CX
	MOVQ s+48(FP), R10
	START(8, 4)

next:
	PREFETCH(8, 4)
	VPBROADCASTQ (SI), Y0
	HOME(8(SI))
	COMPARE
	ANDL         $0x55, BX
	ADD(14(SI))

skip:
	ADDQ $16, SI
	CMPQ SI, CX
	JCS  next
	SUBQ probes_base+24(FP), R8
	SHRQ $4, R8
	MOVQ R8, left+56(FP)
	VZEROUPPER
	RET

other:
	VMOVDQU (SI), X0
	VMOVDQU X0, (R8)
	ADDQ    $16, R8
	JMP     skip

// func countShortTexts(slots []slot[shortText], probes []probe[shortText], s side) (left int)
TEXT ·countShortTexts(SB), NOSPLIT, $0-64
	MOVQ slots_base+0(FP), DI
	MOVQ slots_len+8(FP), DX
	MOVQ probes_base+24(FP), SI
	MOVQ probes_len+32(FP), CX
	MOVQ s+48(FP), R10
	START(24, 5)

next:
	PREFETCH(24, 5)
	VMOVDQU (SI), Y0
	HOME(24(SI))
	COMPARE
	ANDL    $0x77, BX
	ADDL    $0x11, BX // three equal words carry into the fourth bit
	SHRL    $3, BX
	ANDL    $0x11, BX
	ADD(30(SI))

skip:
	ADDQ $32, SI
	CMPQ SI, CX
	JCS  next
	SUBQ probes_base+24(FP), R8
	SHRQ $5, R8
	MOVQ R8, left+56(FP)
	VZEROUPPER
	RET

other:
	VMOVDQU Y0, (R8)
	ADDQ    $32, R8
	JMP     skip
