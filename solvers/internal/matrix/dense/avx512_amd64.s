//go:build !purego

#include "textflag.h"

// The 8 by 24 tile lives in Z0-Z23, three registers a row. AX and BX point at rows
// 0 and 4 of a, R8 and R9 hold one and three row steps, and Z24-Z26 a row of b.
// K1-K3 mask the columns that exist; K4-K6 do too, but are empty if c is overwritten.

// MASKS sets one bit of K1-K3 for each of CX columns.
#define MASKS \
	MOVQ $1, R13; SHLQ CX, R13; DECQ R13; KMOVW R13, K1; \
	SHRQ $8, R13; KMOVW R13, K2; SHRQ $8, R13; KMOVW R13, K3

#define CLEAR(r0, r1, r2) \
	VPXORQ r0, r0, r0; VPXORQ r1, r1, r1; VPXORQ r2, r2, r2

#define ROW1(entry, t, r0, r1, r2) \
	VBROADCASTSD entry, t; VFMADD231PD Z24, t, r0

#define ROW2(entry, t, r0, r1, r2) \
	ROW1(entry, t, r0, r1, r2); VFMADD231PD Z25, t, r1

#define ROW3(entry, t, r0, r1, r2) \
	ROW2(entry, t, r0, r1, r2); VFMADD231PD Z26, t, r2

#define STEP(ROW) \
	ROW((AX), Z27, Z0, Z1, Z2);          \
	ROW((AX)(R8*1), Z28, Z3, Z4, Z5);    \
	ROW((AX)(R8*2), Z29, Z6, Z7, Z8);    \
	ROW((AX)(R9*1), Z30, Z9, Z10, Z11);  \
	ROW((BX), Z27, Z12, Z13, Z14);       \
	ROW((BX)(R8*1), Z28, Z15, Z16, Z17); \
	ROW((BX)(R8*2), Z29, Z18, Z19, Z20); \
	ROW((BX)(R9*1), Z30, Z21, Z22, Z23); \
	ADDQ R10, AX;                        \
	ADDQ R10, BX;                        \
	ADDQ R13, SI

#define UPDATE(offset, read, write, r) \
	VMOVUPD.Z offset(DI), read, Z24; VFMADD231PD r, Z31, Z24; VMOVUPD Z24, write, offset(DI)

#define STORE(r0, r1, r2) \
	UPDATE(0, K4, K1, r0); UPDATE(64, K5, K2, r1); UPDATE(128, K6, K3, r2); \
	ADDQ R11, DI; DECQ R12; JZ done

// func tileAVX512(depth int, alpha float64, a *float64, down, across int, b, c *float64, stride, rows, cols, bStride int, overwrite bool)
TEXT ·tileAVX512(SB), NOSPLIT, $0-89
	MOVQ depth+0(FP), DX
	MOVQ a+16(FP), AX
	MOVQ down+24(FP), R8
	MOVQ across+32(FP), R10
	MOVQ b+40(FP), SI
	MOVQ c+48(FP), DI
	MOVQ stride+56(FP), R11
	MOVQ rows+64(FP), R12
	MOVQ cols+72(FP), CX
	SHLQ $3, R8
	SHLQ $3, R10
	SHLQ $3, R11
	LEAQ (R8)(R8*2), R9
	MASKS

	MOVBQZX overwrite+88(FP), R13
	DECQ    R13
	KMOVW   R13, K7
	KANDW   K1, K7, K4
	KANDW   K2, K7, K5
	KANDW   K3, K7, K6

	MOVQ DI, BX
	MOVQ R12, R13

prefetch:
	PREFETCHT0 (BX)
	PREFETCHT0 64(BX)
	PREFETCHT0 128(BX)
	ADDQ       R11, BX
	DECQ       R13
	JNZ        prefetch

	LEAQ (AX)(R8*4), BX
	MOVQ bStride+80(FP), R13
	SHLQ $3, R13
	CLEAR(Z0, Z1, Z2)
	CLEAR(Z3, Z4, Z5)
	CLEAR(Z6, Z7, Z8)
	CLEAR(Z9, Z10, Z11)
	CLEAR(Z12, Z13, Z14)
	CLEAR(Z15, Z16, Z17)
	CLEAR(Z18, Z19, Z20)
	CLEAR(Z21, Z22, Z23)
	CMPQ CX, $8
	JLE  narrow
	CMPQ CX, $16
	JLE  medium
	PCALIGN $32

wide:
	VMOVUPD   (SI), Z24
	VMOVUPD   64(SI), Z25
	VMOVUPD.Z 128(SI), K3, Z26
	STEP(ROW3)
	DECQ      DX
	JNZ       wide
	JMP       store

medium:
	VMOVUPD   (SI), Z24
	VMOVUPD.Z 64(SI), K2, Z25
	STEP(ROW2)
	DECQ      DX
	JNZ       medium
	JMP       store

narrow:
	VMOVUPD.Z (SI), K1, Z24
	STEP(ROW1)
	DECQ      DX
	JNZ       narrow

store:
	VBROADCASTSD alpha+8(FP), Z31
	STORE(Z0, Z1, Z2)
	STORE(Z3, Z4, Z5)
	STORE(Z6, Z7, Z8)
	STORE(Z9, Z10, Z11)
	STORE(Z12, Z13, Z14)
	STORE(Z15, Z16, Z17)
	STORE(Z18, Z19, Z20)
	STORE(Z21, Z22, Z23)

done:
	VZEROUPPER
	RET

// packAVX512 copies rows of at most 24 entries into a panel, padded with zeros.
// func packAVX512(rows, cols int, dst, src *float64, stride int)
TEXT ·packAVX512(SB), NOSPLIT, $0-40
	MOVQ rows+0(FP), DX
	MOVQ cols+8(FP), CX
	MOVQ dst+16(FP), DI
	MOVQ src+24(FP), SI
	MOVQ stride+32(FP), R8
	MASKS

row:
	VMOVUPD.Z (SI), K1, Z0
	VMOVUPD.Z 64(SI), K2, Z1
	VMOVUPD.Z 128(SI), K3, Z2
	VMOVUPD   Z0, (DI)
	VMOVUPD   Z1, 64(DI)
	VMOVUPD   Z2, 128(DI)
	ADDQ      $192, DI
	LEAQ      (SI)(R8*8), SI
	DECQ      DX
	JNZ       row
	VZEROUPPER
	RET

// func substituteAVX512(n int, l *float64, stride int, b *float64)
TEXT ·substituteAVX512(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ l+8(FP), AX
	MOVQ stride+16(FP), R8
	MOVQ b+24(FP), R9
	MOVQ R9, DI

row:
	VMOVUPD (DI), Z0
	VMOVUPD 64(DI), Z1
	VMOVUPD 128(DI), Z2
	MOVQ    AX, BX
	MOVQ    R9, SI

eliminate:
	VBROADCASTSD (BX), Z3
	CMPQ         SI, DI
	JEQ          divide
	VFNMADD231PD (SI), Z3, Z0
	VFNMADD231PD 64(SI), Z3, Z1
	VFNMADD231PD 128(SI), Z3, Z2
	ADDQ         $8, BX
	ADDQ         $192, SI
	JMP          eliminate

divide:
	VDIVPD  Z3, Z0, Z0
	VDIVPD  Z3, Z1, Z1
	VDIVPD  Z3, Z2, Z2
	VMOVUPD Z0, (DI)
	VMOVUPD Z1, 64(DI)
	VMOVUPD Z2, 128(DI)
	ADDQ    $192, DI
	LEAQ    (AX)(R8*8), AX
	DECQ    CX
	JNZ     row
	VZEROUPPER
	RET
