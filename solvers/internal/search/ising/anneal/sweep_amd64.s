//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func sweepAVX2(words *word, count int, x *spins, table *noise, temperature float32, state uint64) uint64
// It is sweepPortable with the sixteen replicas of a vertex in two registers.
TEXT ·sweepAVX2(SB), NOSPLIT, $0-56
	MOVQ         words+0(FP), SI
	MOVQ         count+8(FP), R8
	LEAQ         (SI)(R8*8), R8
	MOVQ         x+16(FP), DI
	MOVQ         table+24(FP), R9
	VBROADCASTSS temperature+32(FP), Y14
	MOVQ         state+40(FP), R10
	MOVQ         $const_multiplier, R11
	VPCMPEQD     Y13, Y13, Y13
	VPSLLD       $31, Y13, Y13           // the sign bits

vertex:
	MOVL   (SI), DX
	MOVL   4(SI), CX
	ADDQ   $8, SI
	SHLQ   $6, DX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1
	VXORPS Y2, Y2, Y2
	VXORPS Y3, Y3, Y3

pair:
	MOVL         (SI), AX
	MOVL         8(SI), BX
	SHLQ         $6, AX
	SHLQ         $6, BX
	VBROADCASTSS 4(SI), Y4
	VBROADCASTSS 12(SI), Y5
	VFMADD231PS  (DI)(AX*1), Y4, Y0
	VFMADD231PS  32(DI)(AX*1), Y4, Y1
	VFMADD231PS  (DI)(BX*1), Y5, Y2
	VFMADD231PS  32(DI)(BX*1), Y5, Y3
	ADDQ         $16, SI
	DECL         CX
	JNZ          pair

	IMULQ  R11, R10
	INCQ   R10
	MOVQ   R10, AX
	SHRQ   $(64-const_noiseBits), AX
	VMULPS (R9)(AX*4), Y14, Y4
	VMULPS 32(R9)(AX*4), Y14, Y5

	// A spin flips unless its gain plus the noise is negative.
	VMOVUPS     (DI)(DX*1), Y6
	VMOVUPS     32(DI)(DX*1), Y7
	VADDPS      Y2, Y0, Y0
	VADDPS      Y3, Y1, Y1
	VFMADD231PS Y6, Y0, Y4
	VFMADD231PS Y7, Y1, Y5
	VANDNPS     Y13, Y4, Y4
	VANDNPS     Y13, Y5, Y5
	VXORPS      Y4, Y6, Y6
	VXORPS      Y5, Y7, Y7
	VMOVUPS     Y6, (DI)(DX*1)
	VMOVUPS     Y7, 32(DI)(DX*1)
	CMPQ        SI, R8
	JB          vertex

	MOVQ R10, ret+48(FP)
	VZEROUPPER
	RET
