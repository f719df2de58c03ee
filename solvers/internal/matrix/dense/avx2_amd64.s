//go:build !purego

#include "textflag.h"

// The 6 by 8 tile lives in Y0-Y11, two registers a row. AX and BX point at rows 0
// and 3 of a, R8 holds the row step, and Y12-Y13 a row of b.

#define CLEAR(r0, r1) \
	VXORPD r0, r0, r0; VXORPD r1, r1, r1; PREFETCHT0 (BX); PREFETCHT0 56(BX); ADDQ R11, BX

#define ROW(entry, r0, r1) \
	VBROADCASTSD entry, Y14; VFMADD231PD Y12, Y14, r0; VFMADD231PD Y13, Y14, r1

#define STORE(r0, r1) \
	VFMADD213PD (DI), Y14, r0; VFMADD213PD 32(DI), Y14, r1; \
	VMOVUPD r0, (DI); VMOVUPD r1, 32(DI); ADDQ R11, DI

// func tileAVX2(depth int, alpha float64, a *float64, down, across int, b, c *float64, stride int)
TEXT ·tileAVX2(SB), NOSPLIT, $0-64
	MOVQ depth+0(FP), DX
	MOVQ a+16(FP), AX
	MOVQ down+24(FP), R8
	MOVQ across+32(FP), R10
	MOVQ b+40(FP), SI
	MOVQ c+48(FP), DI
	MOVQ stride+56(FP), R11
	SHLQ $3, R8
	SHLQ $3, R10
	SHLQ $3, R11
	MOVQ DI, BX
	CLEAR(Y0, Y1)
	CLEAR(Y2, Y3)
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	CLEAR(Y8, Y9)
	CLEAR(Y10, Y11)
	LEAQ (AX)(R8*2), BX
	ADDQ R8, BX
	PCALIGN $32

step:
	VMOVUPD (SI), Y12
	VMOVUPD 32(SI), Y13
	ROW((AX), Y0, Y1)
	ROW((AX)(R8*1), Y2, Y3)
	ROW((AX)(R8*2), Y4, Y5)
	ROW((BX), Y6, Y7)
	ROW((BX)(R8*1), Y8, Y9)
	ROW((BX)(R8*2), Y10, Y11)
	ADDQ    R10, AX
	ADDQ    R10, BX
	ADDQ    $64, SI
	DECQ    DX
	JNZ     step

	VBROADCASTSD alpha+8(FP), Y14
	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	STORE(Y8, Y9)
	STORE(Y10, Y11)
	VZEROUPPER
	RET

// func substituteAVX2(n int, l *float64, stride int, b *float64)
TEXT ·substituteAVX2(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ l+8(FP), AX
	MOVQ stride+16(FP), R8
	MOVQ b+24(FP), R9
	MOVQ R9, DI

row:
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	MOVQ    AX, BX
	MOVQ    R9, SI

eliminate:
	VBROADCASTSD (BX), Y2
	CMPQ         SI, DI
	JEQ          divide
	VFNMADD231PD (SI), Y2, Y0
	VFNMADD231PD 32(SI), Y2, Y1
	ADDQ         $8, BX
	ADDQ         $64, SI
	JMP          eliminate

divide:
	VDIVPD  Y2, Y0, Y0
	VDIVPD  Y2, Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ    $64, DI
	LEAQ    (AX)(R8*8), AX
	DECQ    CX
	JNZ     row
	VZEROUPPER
	RET

// transposeAVX2 turns four rows of src into four columns of dst; cols is a multiple of 4.
// func transposeAVX2(cols int, dst *float64, dstStride int, src *float64, srcStride int)
TEXT ·transposeAVX2(SB), NOSPLIT, $0-40
	MOVQ cols+0(FP), CX
	MOVQ dst+8(FP), DI
	MOVQ dstStride+16(FP), R10
	MOVQ src+24(FP), SI
	MOVQ srcStride+32(FP), R8
	SHLQ $3, R8
	SHLQ $3, R10
	LEAQ (R8)(R8*2), R9
	LEAQ (R10)(R10*2), R11

square:
	VMOVUPD    (SI), Y0
	VMOVUPD    (SI)(R8*1), Y1
	VMOVUPD    (SI)(R8*2), Y2
	VMOVUPD    (SI)(R9*1), Y3
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VUNPCKLPD  Y3, Y2, Y6
	VUNPCKHPD  Y3, Y2, Y7
	VPERM2F128 $0x20, Y6, Y4, Y0
	VPERM2F128 $0x20, Y7, Y5, Y1
	VPERM2F128 $0x31, Y6, Y4, Y2
	VPERM2F128 $0x31, Y7, Y5, Y3
	VMOVUPD    Y0, (DI)
	VMOVUPD    Y1, (DI)(R10*1)
	VMOVUPD    Y2, (DI)(R10*2)
	VMOVUPD    Y3, (DI)(R11*1)
	ADDQ       $32, SI
	LEAQ       (DI)(R10*4), DI
	SUBQ       $4, CX
	JNZ        square
	VZEROUPPER
	RET

#define DOT(offset, sum) \
	VMOVUPD offset(SI), Y4; VFMADD231PD offset(DI), Y4, sum

#define ADVANCE(entries) \
	ADDQ $(8*entries), SI; ADDQ $(8*entries), DI; SUBQ $entries, CX

// func dotAVX2(n int, x, y *float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	MOVQ   n+0(FP), CX
	MOVQ   x+8(FP), SI
	MOVQ   y+16(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

sixteen:
	CMPQ CX, $16
	JLT  four
	DOT(0, Y0)
	DOT(32, Y1)
	DOT(64, Y2)
	DOT(96, Y3)
	ADVANCE(16)
	JMP  sixteen

four:
	CMPQ CX, $4
	JLT  reduce
	DOT(0, Y0)
	ADVANCE(4)
	JMP  four

reduce:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

one:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (SI), X4
	VFMADD231SD (DI), X4, X0
	ADVANCE(1)
	JMP         one

done:
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

#define AXPY(offset) \
	VMOVUPD offset(DI), Y1; VFMADD231PD offset(SI), Y0, Y1; VMOVUPD Y1, offset(DI)

// func axpyAVX2(n int, a float64, x, y *float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-32
	MOVQ         n+0(FP), CX
	VBROADCASTSD a+8(FP), Y0
	MOVQ         x+16(FP), SI
	MOVQ         y+24(FP), DI

sixteen:
	CMPQ CX, $16
	JLT  four
	AXPY(0)
	AXPY(32)
	AXPY(64)
	AXPY(96)
	ADVANCE(16)
	JMP  sixteen

four:
	CMPQ CX, $4
	JLT  one
	AXPY(0)
	ADVANCE(4)
	JMP  four

one:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (DI), X1
	VFMADD231SD (SI), X0, X1
	VMOVSD      X1, (DI)
	ADVANCE(1)
	JMP         one

done:
	VZEROUPPER
	RET
