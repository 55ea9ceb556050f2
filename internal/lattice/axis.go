package lattice

import (
	"math"

	"github.com/modeseek/modeseek/constraints"
)

// A point holds, for each free parameter, the number of its value. The numbers
// are whole, and a float64 holds all 2⁵⁰ of them exactly.
type point = []float64

// A warp is a scale on which values are added and compared. The valley of an
// equation is straight on the right one: logarithms for a product, the values
// themselves for parts in series, reciprocals for parts in parallel.
type warp int

const (
	byIndex warp = iota
	byValue
	byLog
	byInverse
	warps
)

// tableRoom bounds the number of warped values kept for all axes together.
const tableRoom = 1 << 18

// An axis is one free parameter.
type axis struct {
	param    constraints.Param
	position int     // among all the parameters
	last     float64 // the number of the largest value
	positive bool
	tabled   bool
	tables   [warps][]float64
}

func newAxes(space *constraints.Space) []axis {
	free := space.Free()
	axes := make([]axis, len(free))
	for k, i := range free {
		p := space.Param(i)
		axes[k] = axis{
			param: p, position: i, last: float64(p.Count() - 1), positive: p.Min() > 0,
			tabled: p.Count() <= min(4096, tableRoom/len(free)),
		}
	}
	return axes
}

// clamp returns the value number nearest to t.
func (a *axis) clamp(t float64) float64 {
	if !(t > 0) {
		return 0
	}
	if t >= a.last {
		return a.last
	}
	return math.Floor(t + 0.5)
}

// plain reports whether the warp is the index here, as it is where a logarithm
// or reciprocal would not keep the values in order.
func (a *axis) plain(w warp) bool { return w == byIndex || w != byValue && !a.positive }

// at returns value number i on the scale w.
func (a *axis) at(w warp, i float64) float64 {
	switch {
	case a.plain(w):
		return i
	case a.tabled:
		return a.table(w)[int(i)]
	}
	return w.of(a.param.Value(int(i)))
}

func (w warp) of(v float64) float64 {
	switch w {
	case byLog:
		return math.Log(v)
	case byInverse:
		return -1 / v
	}
	return v
}

func (a *axis) table(w warp) []float64 {
	if a.tables[w] == nil {
		a.tables[w] = make([]float64, a.param.Count())
		for i := range a.tables[w] {
			a.tables[w][i] = w.of(a.param.Value(i))
		}
	}
	return a.tables[w]
}

// nearest returns the number of the value nearest to z on the scale w.
func (a *axis) nearest(w warp, z float64) float64 {
	switch {
	case a.plain(w):
		return a.clamp(z)
	case a.tabled:
		return float64(nearestIn(a.table(w), z))
	case w == byLog:
		z = math.Exp(z)
	case w == byInverse && z >= 0:
		return a.last
	case w == byInverse:
		z = -1 / z
	}
	return float64(a.param.Index(z))
}

// nearestIn returns the position of the entry nearest to z in an ascending
// table of two or more.
func nearestIn(table []float64, z float64) int {
	lo := 0
	for n := len(table) - 1; n > 1; {
		half, step := n/2, 0
		if table[lo+half] <= z {
			step = 1
		}
		lo += half & -step
		n -= half
	}
	if table[lo+1]-z < z-table[lo] {
		return lo + 1
	}
	return lo
}

// exact returns the number of the value v, if the axis has it up to rounding.
func (a *axis) exact(v float64) (i float64, ok bool) {
	i = a.nearest(byValue, v)
	return i, math.Abs(a.at(byValue, i)-v) <= 1e-13*math.Abs(v)
}
