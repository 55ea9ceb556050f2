package constraints

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
)

// A grid computes the values first + i·step in decimal arithmetic, reading
// both numbers as the shortest decimals that stand for them.
type grid struct {
	step float64

	// Value i is (start + i·stride)/scale. While all three and the sum are
	// whole numbers that a float64 holds, that one division rounds correctly.
	start, stride, scale float64

	// Otherwise the same sum is formed in rational numbers.
	exactStart, exactStep *big.Rat
}

// newGrid returns the grid from lo to hi and the number of values on it.
func newGrid(lo, hi, step float64) (*grid, int, error) {
	if !(step > 0) || !finite(step) {
		return nil, 0, fmt.Errorf("the step must be a positive number, not %g", step)
	}
	start, stride := decimal(lo), decimal(step)
	steps := new(big.Rat).Sub(decimal(hi), start)
	span, _ := steps.Quo(steps, stride).Float64()
	if span >= maxCount {
		return nil, 0, fmt.Errorf("%g to %g in steps of %g is more than 2^50 values; use a real parameter", lo, hi, step)
	}
	count := int(new(big.Int).Quo(steps.Num(), steps.Denom()).Int64()) + 1
	if reach := max(math.Abs(lo), math.Abs(hi)); count > 1 && step < reach-math.Nextafter(reach, 0) {
		return nil, 0, fmt.Errorf("the step %g is finer than a float64 can resolve near %g", step, reach)
	}

	scale := new(big.Rat).SetInt(commonDenominator(start, stride))
	g := &grid{step: step}
	g.start, _ = new(big.Rat).Mul(start, scale).Float64()
	g.stride, _ = new(big.Rat).Mul(stride, scale).Float64()
	var exact bool
	g.scale, exact = scale.Float64()
	if !exact || math.Abs(g.start)+g.stride*float64(count) > 1<<53 {
		g.exactStart, g.exactStep = start, stride
	}
	return g, count, nil
}

func (g *grid) value(i int) float64 {
	if g.exactStep == nil {
		return (g.start + float64(i)*g.stride) / g.scale
	}
	sum := new(big.Rat).SetInt64(int64(i))
	v, _ := sum.Add(sum.Mul(sum, g.exactStep), g.exactStart).Float64()
	return v
}

// decimal returns the shortest decimal that reads back as the finite number v.
func decimal(v float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'e', -1, 64))
	return r
}

func commonDenominator(a, b *big.Rat) *big.Int {
	d := new(big.Int).GCD(nil, nil, a.Denom(), b.Denom())
	return d.Mul(d.Quo(a.Denom(), d), b.Denom())
}
