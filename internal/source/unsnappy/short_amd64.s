//go:build !portable

#include "go_asm.h"
#include "textflag.h"

// func shortPieces(out, pieces []byte, written, read int, tags *[256]uint64, sizes *measures) (newWritten, newRead int)
TEXT ·shortPieces(SB), NOSPLIT, $0-96
	MOVQ out_base+0(FP), R10
	MOVQ out_len+8(FP), R11
	LEAQ -const_margin(R10)(R11*1), R11
	MOVQ pieces_base+24(FP), R12
	MOVQ pieces_len+32(FP), R13
	LEAQ -(const_margin+1)(R12)(R13*1), R13
	MOVQ written+48(FP), DI
	ADDQ R10, DI
	MOVQ read+56(FP), SI
	ADDQ R12, SI
	MOVQ tags+64(FP), R8
	MOVQ sizes+72(FP), R14
	SUBQ R12, R14                           // so that the address of a piece indexes it
	JMP  test

	PCALIGN $32

next:
	MOVBLZX measures_literalLengths(R14)(SI*1), CX
	MOVBLZX measures_literalSizes(R14)(SI*1), BX
	MOVOU   1(SI), X0
	MOVOU   X0, (DI)
	ADDQ    CX, DI

	MOVBLZX (SI)(BX*1), AX
	MOVL    1(SI)(BX*1), DX
	MOVBLZX (R8)(AX*8), CX  // length
	ANDL    4(R8)(AX*8), DX
	ORW     2(R8)(AX*8), DX // offset
	MOVQ    DI, R9
	SUBQ    DX, R9          // source
	CMPQ    R9, R10
	JLT     stop
	CMPL    DX, CX
	JLO     unusual
	MOVOU   (R9), X0
	MOVOU   X0, (DI)
	CMPL    CX, $16
	JHI     long

copied:
	MOVBLZX measures_pairSizes(R14)(SI*1), BX
	ADDQ    BX, SI

advance:
	ADDQ CX, DI

test:
	CMPQ SI, R13
	JGT  done
	CMPQ DI, R11
	JLE  next
	JMP  done

#define COPY_64(from) \
	MOVOU (from), X0   \
	MOVOU 16(from), X1 \
	MOVOU 32(from), X2 \
	MOVOU 48(from), X3 \
	STORE_64(X0, X1, X2, X3)

#define STORE_64(a, b, c, d) \
	MOVOU a, (DI)   \
	MOVOU b, 16(DI) \
	MOVOU c, 32(DI) \
	MOVOU d, 48(DI)

long:
	COPY_64(R9)
	JMP copied

unusual:
	TESTB $3, AX
	JEQ   literal

	// A run of one id is a copy from 8 bytes back.
	CMPL       DX, $8
	JNE        stop
	MOVQ       (R9), X0
	PUNPCKLQDQ X0, X0
	STORE_64(X0, X0, X0, X0)
	JMP        copied

literal:
	CMPL CX, $const_longestShortLiteral
	JHI  stop
	LEAQ 1(SI)(BX*1), SI
	COPY_64(SI)
	ADDQ CX, SI
	JMP  advance

stop:
	ADDQ BX, SI

done:
	SUBQ R10, DI
	MOVQ DI, newWritten+80(FP)
	SUBQ R12, SI
	MOVQ SI, newRead+88(FP)
	RET

#define SPREAD(word, low, vector) \
	MOVL         $word, AX    \
	VMOVD        AX, low      \
	VPBROADCASTD low, vector

DATA positions<>+0(SB)/8, $0x7776757473727170
DATA positions<>+8(SB)/8, $0x7f7e7d7c7b7a7978
GLOBL positions<>(SB), RODATA|NOPTR, $16

// func measure(sizes *measures, pieces []byte)
TEXT ·measure(SB), NOSPLIT, $0-32
	MOVQ           sizes+0(FP), DI
	MOVQ           pieces_base+8(FP), SI
	MOVQ           pieces_len+16(FP), CX
	SUBQ           $17, CX                 // which are loaded ahead
	SPREAD(0x03030303, X1, Y1)
	SPREAD(0x0f0f0f0f, X2, Y2)
	SPREAD(0x05030200, X3, Y3)             // the size of each kind of copy
	SPREAD(0xc3c3c3c3, X8, Y8)
	SPREAD(0x80808080, X9, Y9)
	VBROADCASTI128 positions<>(SB), Y10    // plus 0x70, so that the sign is set from 16 on
	VPXOR          Y4, Y4, Y4
	JMP            test

next:
	VMOVDQU  (SI), Y0
	VPAND    Y0, Y8, Y5
	VPCMPEQB Y5, Y4, Y5 // -1 at a literal of up to 16 bytes
	VPSRLW   $2, Y0, Y6
	VPAND    Y6, Y2, Y6
	VPAND    Y6, Y5, Y6
	VPSUBB   Y5, Y6, Y6
	VMOVDQU  Y6, measures_literalLengths(DI)
	VPSUBB   Y5, Y6, Y7
	VMOVDQU  Y7, measures_literalSizes(DI)

	// Fetch the first byte after each literal, from the next 16 bytes or the 16 after those.
	VPADDB    Y6, Y10, Y6
	VMOVDQU   1(SI), Y11
	VPSHUFB   Y6, Y11, Y11
	VPXOR     Y6, Y9, Y6
	VMOVDQU   17(SI), Y12
	VPSHUFB   Y6, Y12, Y12
	VPOR      Y11, Y12, Y11
	VPBLENDVB Y5, Y11, Y0, Y0

	VPAND   Y0, Y1, Y0
	VPSHUFB Y0, Y3, Y0
	VPADDB  Y0, Y7, Y0
	VMOVDQU Y0, measures_pairSizes(DI)
	ADDQ    $32, SI
	ADDQ    $32, DI

test:
	SUBQ $32, CX
	JGE  next
	VZEROUPPER
	RET
