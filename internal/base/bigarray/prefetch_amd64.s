//go:build !portable

#include "textflag.h"

// func Prefetch(addresses []unsafe.Pointer)
TEXT ·Prefetch(SB), NOSPLIT, $0-24
	MOVQ addresses_base+0(FP), SI
	MOVQ addresses_len+8(FP), CX
	JMP  test

next:
	MOVQ       (SI), AX
	PREFETCHT0 (AX)
	ADDQ       $8, SI
	DECQ       CX

test:
	TESTQ CX, CX
	JNZ   next
	RET

// func prefetchAt(array unsafe.Pointer, size, length uintptr, positions []uint32)
TEXT ·prefetchAt(SB), NOSPLIT, $0-48
	MOVQ array+0(FP), DI
	MOVQ size+8(FP), DX
	MOVQ length+16(FP), R8
	MOVQ positions_base+24(FP), SI
	MOVQ positions_len+32(FP), CX
	XORQ R9, R9
	JMP  test

next:
	MOVL       (SI), AX
	CMPQ       AX, R8
	CMOVQCC    R9, AX     // an address outside would cost a walk of the page table
	IMULQ      DX, AX
	PREFETCHT0 (DI)(AX*1)
	ADDQ       $4, SI

test:
	DECQ CX
	JGE  next
	RET
