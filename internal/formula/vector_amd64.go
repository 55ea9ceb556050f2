//go:build !purego

package formula

import "golang.org/x/sys/cpu"

func vectorKernels() (all [opFunc]kernel) {
	if !cpu.X86.HasAVX2 {
		return all
	}
	all = [opFunc]kernel{
		opAdd:    addAVX,
		opSub:    subAVX,
		opMul:    mulAVX,
		opDiv:    divAVX,
		opMin:    minAVX,
		opMax:    maxAVX,
		opLess:   lessAVX,
		opAtMost: atMostAVX,
		opIf:     chooseAVX,
		opNeg:    negAVX,
		opAbs:    absAVX,
		opSqrt:   sqrtAVX,
		opFinite: finiteAVX,
	}
	if cpu.X86.HasAVX512F { // worth it only where the divider is the bottleneck
		all[opDiv], all[opSqrt] = divAVX512, sqrtAVX512
	}
	return all
}

func addAVX(dst, a, b, c *float64, n int)
func subAVX(dst, a, b, c *float64, n int)
func mulAVX(dst, a, b, c *float64, n int)
func divAVX(dst, a, b, c *float64, n int)
func minAVX(dst, a, b, c *float64, n int)
func maxAVX(dst, a, b, c *float64, n int)
func lessAVX(dst, a, b, c *float64, n int)
func atMostAVX(dst, a, b, c *float64, n int)
func chooseAVX(dst, a, b, c *float64, n int)
func negAVX(dst, a, b, c *float64, n int)
func absAVX(dst, a, b, c *float64, n int)
func sqrtAVX(dst, a, b, c *float64, n int)
func finiteAVX(dst, a, b, c *float64, n int)
func divAVX512(dst, a, b, c *float64, n int)
func sqrtAVX512(dst, a, b, c *float64, n int)
