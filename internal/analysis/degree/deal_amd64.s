//go:build !portable

#include "go_asm.h"
#include "textflag.h"

// Registers: DI the lanes, R8 their number less 1, SI the next key, R9 its row,
// R10 the weights, R11 where a row that is left goes.

#define START \
	MOVQ lanes_base+0(FP), DI     \
	MOVQ lanes_len+8(FP), R8      \
	DECQ R8                       \
	MOVQ keys_base+24(FP), SI     \
	MOVQ weights_base+48(FP), R10 \
	MOVQ rows_base+72(FP), R11    \
	XORQ R9, R9                   \
	JMP  test

// RESERVE leaves in BX the lane of the hash in AX, and in CX the address of a new probe there.
#define RESERVE(log) \
	MOVL AX, BX     \
	ANDL R8, BX     \
	LEAL (BX)(BX*2), BX \
	LEAQ (DI)(BX*8), BX \
	MOVQ 8(BX), CX  \
	CMPQ CX, 16(BX) \
	JEQ  leave      \
	LEAQ 1(CX), DX  \
	MOVQ DX, 8(BX)  \
	SHLQ $log, CX   \
	ADDQ (BX), CX

// FINISH fills what follows a key of that size, and goes on to the next key.
#define FINISH(key, step) \
	SHRQ       $32, AX          \
	MOVL       AX, key(CX)      \
	MOVWLZX    (R10)(R9*2), DX  \
	SHLL       $16, DX          \
	ORL        R9, DX           \
	MOVL       DX, (key+4)(CX)  \
dealt:                          \
	ADDQ       $step, SI        \
	INCQ       R9               \
test:                           \
	CMPQ       R9, keys_len+32(FP) \
	JLT        next             \
	SUBQ       rows_base+72(FP), R11 \
	SHRQ       $1, R11          \
	JMP        done             \
leave:                          \
	MOVW       R9, (R11)        \
	ADDQ       $2, R11          \
	JMP        dealt

#define SHIFT_XOR(bits) \
	MOVQ AX, DX    \
	SHRQ $bits, DX \
	XORQ DX, AX

// func dealWords(lanes [][]probe[uint64], keys []uint64, weights, rows []uint16) (left int)
TEXT ·dealWords(SB), NOSPLIT, $0-104
	MOVQ $0xbf58476d1ce4e5b9, R12
	MOVQ $0x94d049bb133111eb, R13
	START

next:
	MOVQ  (SI), AX // ids.Mix
	SHIFT_XOR(30)
	IMULQ R12, AX
	SHIFT_XOR(27)
	IMULQ R13, AX
	SHIFT_XOR(31)
	RESERVE(4)
	ORQ   $1, AX
	MOVQ  AX, (CX)
	FINISH(8, 8)

done:
	MOVQ R11, left+96(FP)
	RET

// func dealShortTexts(lanes [][]probe[shortText], keys []string, weights, rows []uint16, masks *[longestShort + 1][4]uint64) (left int)
TEXT ·dealShortTexts(SB), NOSPLIT, $0-112
	START

next:
	MOVQ (SI), AX
	MOVQ 8(SI), CX
	LEAQ -1(CX), DX
	CMPQ DX, $const_longestShort // an empty text has no address
	JCC  leave
	MOVL AX, DX
	ANDL $4095, DX
	CMPL DX, $(4096-24)
	JHI  leave

	SHLQ $5, CX
	ADDQ masks+96(FP), CX
	MOVQ (AX), R12
	MOVQ 8(AX), R13
	MOVQ 16(AX), R14
	ANDQ (CX), R12
	ANDQ 8(CX), R13
	ANDQ 16(CX), R14
	ORQ  24(CX), R14

	MOVQ $const_firstSalt, AX // hashShort
	MOVQ $const_secondSalt, DX
	XORQ R12, AX
	XORQ R13, DX
	MULQ DX
	XORQ DX, AX
	XORQ R14, AX
	MOVQ $const_multiplier, DX
	MULQ DX
	XORQ DX, AX
	RESERVE(5)
	MOVQ R12, (CX)
	MOVQ R13, 8(CX)
	MOVQ R14, 16(CX)
	FINISH(24, 16)

done:
	MOVQ R11, left+104(FP)
	RET
