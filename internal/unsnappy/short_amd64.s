#include "textflag.h"

// func shortPieces(out, pieces []byte, written, read int, tags *[256]uint64) (newWritten, newRead int)
TEXT ·shortPieces(SB), NOSPLIT, $0-88
	MOVQ out_base+0(FP), R10
	MOVQ out_len+8(FP), R11
	LEAQ -64(R10)(R11*1), R11    // the last place where 64 bytes can be stored
	MOVQ pieces_base+24(FP), R12
	MOVQ pieces_len+32(FP), R13
	LEAQ -65(R12)(R13*1), R13    // the last place where a tag and 64 bytes can be loaded
	MOVQ written+48(FP), DI
	ADDQ R10, DI
	MOVQ read+56(FP), SI
	ADDQ R12, SI
	MOVQ tags+64(FP), R8

next:
	CMPQ SI, R13
	JGT  done
	CMPQ DI, R11
	JGT  done

	MOVBLZX (SI), AX
	MOVL    1(SI), DX
	MOVBLZX (R8)(AX*8), CX  // length
	ANDL    4(R8)(AX*8), DX
	MOVWLZX 2(R8)(AX*8), BX
	ORL     BX, DX          // offset
	MOVQ    DI, R9
	SUBQ    DX, R9          // source of a copy
	CMPQ    R9, R10
	JLT     done
	CMPL    DX, CX
	JLO     overlap

	LEAQ    1(SI), DX       // source of a literal
	MOVL    AX, BX
	SHRL    $2, BX
	LEAQ    2(SI)(BX*1), BX // next tag after a literal
	ANDL    $3, AX
	LEAQ    1(DX)(AX*1), SI
	CMPL    AX, $3
	SBBQ    $0, SI          // next tag after a copy of 2, 3 or 5 bytes
	TESTL   AX, AX
	CMOVQEQ BX, SI
	CMOVQEQ DX, R9

	MOVOU (R9), X0
	MOVOU X0, (DI)
	ADDQ  CX, DI
	CMPL  CX, $16
	JLS   next

	SUBQ  CX, DI
	MOVOU 16(R9), X0
	MOVOU 32(R9), X1
	MOVOU 48(R9), X2
	MOVOU X0, 16(DI)
	MOVOU X1, 32(DI)
	MOVOU X2, 48(DI)
	ADDQ  CX, DI
	JMP   next

	// A run of one id is a copy from 8 bytes back.
overlap:
	CMPL       DX, $8
	JNE        done
	MOVQ       (R9), X0
	PUNPCKLQDQ X0, X0
	MOVOU      X0, (DI)
	MOVOU      X0, 16(DI)
	MOVOU      X0, 32(DI)
	MOVOU      X0, 48(DI)
	ADDQ       CX, DI
	ANDL       $3, AX
	LEAQ       2(SI)(AX*1), SI
	CMPL       AX, $3
	SBBQ       $0, SI
	JMP        next

done:
	SUBQ R10, DI
	MOVQ DI, newWritten+72(FP)
	SUBQ R12, SI
	MOVQ SI, newRead+80(FP)
	RET
