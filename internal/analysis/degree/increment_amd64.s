//go:build !portable

#include "textflag.h"

#define AHEAD 64

// COUNT stores an event in any case, and moves past it if it is one.
#define COUNT \
	MOVQ    (SI), AX       \
	MOVBLZX (DI)(AX*1), R9 \
	INCB    R9             \
	MOVB    R9, (DI)(AX*1) \
	LEAL    (BX)(R9*1), AX \
	MOVL    AX, (R8)(DX*4) \
	CMPB    R9, $2         \
	ADCQ    $0, DX         \
	ADDL    $256, BX       \
	ADDQ    $8, SI

// func increment(counters []uint8, base uint64, keys []uint64, events []event) int
TEXT ·increment(SB), NOSPLIT, $0-88
	MOVQ counters_base+0(FP), DI
	SUBQ base+24(FP), DI         // so that a key indexes it directly
	MOVQ keys_base+32(FP), SI
	MOVQ keys_len+40(FP), CX
	LEAQ (SI)(CX*8), CX
	MOVQ events_base+56(FP), R8
	XORL BX, BX                  // the row, above a byte for the counter
	XORL DX, DX
	LEAQ -(AHEAD*8)(CX), R10     // keys from here on have none to prefetch
	JMP  test

ahead:
	MOVQ       (AHEAD*8)(SI), AX
	PREFETCHT0 (DI)(AX*1)
	COUNT

test:
	CMPQ SI, R10
	JLT  ahead
	JMP  last

next:
	COUNT

last:
	CMPQ SI, CX
	JCS  next
	MOVQ DX, ret+80(FP)
	RET
