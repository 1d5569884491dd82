//go:build !portable

#include "textflag.h"

// func flip(words []uint64)
TEXT ·flip(SB), NOSPLIT, $0-24
	MOVQ     words_base+0(FP), SI
	MOVQ     words_len+8(FP), CX
	VPCMPEQQ Y2, Y2, Y2
	VPSLLQ   $63, Y2, Y2

next:
	VPXOR   (SI), Y2, Y0
	VPXOR   32(SI), Y2, Y1
	VMOVDQU Y0, (SI)
	VMOVDQU Y1, 32(SI)
	ADDQ    $64, SI
	SUBQ    $8, CX
	JGT     next
	VZEROUPPER
	RET

// func outside(keys []uint64, base, limit uint64) uint64
TEXT ·outside(SB), NOSPLIT, $0-48
	MOVQ         keys_base+0(FP), SI
	MOVQ         keys_len+8(FP), CX
	MOVQ         base+24(FP), AX
	NEGQ         AX
	VMOVQ        AX, X2
	VPBROADCASTQ X2, Y2
	VPBROADCASTQ limit+32(FP), Y3
	VPXOR        Y4, Y4, Y4

next:
	VPADDQ    (SI), Y2, Y0
	VPADDQ    32(SI), Y2, Y1
	VPCMPGTQ  Y3, Y0, Y0
	VPCMPGTQ  Y3, Y1, Y1
	VPOR      Y0, Y1, Y0
	VPOR      Y0, Y4, Y4
	ADDQ      $64, SI
	SUBQ      $8, CX
	JGT       next
	VMOVMSKPD Y4, AX
	VZEROUPPER
	MOVQ      AX, ret+40(FP)
	RET
