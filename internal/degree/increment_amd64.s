#include "textflag.h"

#define AHEAD 64

// func increment(counters []uint8, base uint64, keys []uint64, before []uint8)
TEXT ·increment(SB), NOSPLIT, $0-80
	MOVQ counters_base+0(FP), DI
	SUBQ base+24(FP), DI          // so that a key indexes it directly
	MOVQ keys_base+32(FP), SI
	MOVQ keys_len+40(FP), CX
	MOVQ before_base+56(FP), R8
	LEAQ -AHEAD(CX), R9           // keys from here on have none to prefetch
	XORQ BX, BX
	JMP  test

next:
	CMPQ       BX, R9
	JGE        count
	MOVQ       (AHEAD*8)(SI)(BX*8), AX
	PREFETCHT0 (DI)(AX*1)

count:
	MOVQ    (SI)(BX*8), AX
	MOVBLZX (DI)(AX*1), DX
	MOVB    DX, (R8)(BX*1)
	INCL    DX
	MOVB    DX, (DI)(AX*1)
	INCQ    BX

test:
	CMPQ BX, CX
	JLT  next
	RET
