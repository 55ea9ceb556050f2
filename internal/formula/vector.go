package formula

import "math"

func fill(dst []float64, v float64) {
	for i := range dst {
		dst[i] = v
	}
}

// applyAll applies the operation to each element. The operands are at least as
// long as dst, and any of them may be dst itself.
func (o op) applyAll(dst, a, b, c []float64) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	switch {
	case o == opAdd:
		for i := range dst {
			dst[i] = a[i] + b[i]
		}
	case o == opSub:
		for i := range dst {
			dst[i] = a[i] - b[i]
		}
	case o == opMul:
		for i := range dst {
			dst[i] = a[i] * b[i]
		}
	case o == opDiv:
		for i := range dst {
			dst[i] = a[i] / b[i]
		}
	case o == opNeg:
		for i := range dst {
			dst[i] = -a[i]
		}
	case o == opAbs:
		for i := range dst {
			dst[i] = math.Abs(a[i])
		}
	case o == opSqrt:
		for i := range dst {
			dst[i] = math.Sqrt(a[i])
		}
	case o >= opFunc:
		f := functions[o-opFunc].of
		for i := range dst {
			dst[i] = f(a[i])
		}
	default:
		for i := range dst {
			dst[i] = o.apply(a[i], b[i], c[i])
		}
	}
}
