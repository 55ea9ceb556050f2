package anneal

import (
	"cmp"
	"math"
	"slices"
)

// A Scheme is a named pairing of a [Generator] and a [Schedule].
type Scheme string

// The schemes. All but ASA are the classical ones of Lopatin's thesis, which
// never reanneal and cool the cost along with the parameters. The last four
// quench: they cool faster than their generator's guarantee allows.
const (
	ASA             Scheme = "asa"              // VeryFast with reannealing
	Boltzmann       Scheme = "boltzmann"        // NormalSteps, Logarithmic
	Cauchy          Scheme = "cauchy"           // CauchySteps, Inverse
	CauchyProduct   Scheme = "cauchy-product"   // CauchyProductSteps, InverseRoot
	VeryFast        Scheme = "very-fast"        // VeryFastSteps, Exponential
	XinYao          Scheme = "xin-yao"          // XinYaoSteps, DoubleExponential
	BoltzmannFast   Scheme = "boltzmann-fast"   // NormalSteps, Inverse
	BoltzmannQuench Scheme = "boltzmann-quench" // NormalSteps, Geometric
	CauchyQuench    Scheme = "cauchy-quench"    // CauchyProductSteps, Geometric
	VeryFastQuench  Scheme = "very-fast-quench" // VeryFast with a quench factor of 2
)

// A Generator is a distribution of steps y at a temperature T, in D dimensions.
// A step that leaves the ranges is drawn again.
type Generator string

// The generators, with their densities up to a factor.
const (
	VeryFastSteps      Generator = "very-fast"      // Π 1/(|yᵢ| + T)
	NormalSteps        Generator = "normal"         // exp(−|y|²/2T)
	CauchySteps        Generator = "cauchy"         // (|y|² + T²)^(−(D+1)/2)
	CauchyProductSteps Generator = "cauchy-product" // Π 1/(yᵢ² + T²)
	XinYaoSteps        Generator = "xin-yao"        // Π 1/(|yᵢ| + 1/ln(1/T))
)

// A Schedule is a law for the temperature at step k, counted from 1.
type Schedule string

// The schedules.
const (
	Exponential       Schedule = "exponential"        // T0·exp(−c·k^(Q/D))
	Logarithmic       Schedule = "logarithmic"        // T0/ln(1 + k)
	Inverse           Schedule = "inverse"            // T0/k
	InverseRoot       Schedule = "inverse-root"       // T0/k^(1/D)
	Geometric         Schedule = "geometric"          // T0·c^(k−1)
	DoubleExponential Schedule = "double-exponential" // T0·exp(−exp(c·k^(Q/D)))
)

// An AcceptanceRule gives the chance of accepting a change in cost of x cost
// temperatures.
type AcceptanceRule string

// The acceptance rules. Only Logistic ever rejects a fall.
const (
	Metropolis AcceptanceRule = "metropolis" // exp(−x)
	Logistic   AcceptanceRule = "logistic"   // 1/(1 + exp(x))
	Threshold  AcceptanceRule = "threshold"  // 1 up to x = 1, then 0 (USER_ACCEPT_THRESHOLD)
	Asymptotic AcceptanceRule = "asymptotic" // (1 − (1−q)·x)^(1/(1−q)) (USER_ACCEPT_ASYMP_EXP)
)

// A CostMode is a way of reannealing the cost temperature.
type CostMode string

// The modes, with the values of Reanneal_Cost that they stand for.
const (
	CostBest   CostMode = "best"   // 1: T0 and T fall to the size of the best and current costs
	CostOff    CostMode = "off"    // 0: no change
	CostSpread CostMode = "spread" // above 1: T0 becomes the deviation of some new states
	CostReset  CostMode = "reset"  // below −1: so does T, and its schedule starts again
)

type recipe struct {
	scheme    Scheme
	generator Generator
	schedule  Schedule
	quench    float64
}

var recipes = []recipe{
	{ASA, VeryFastSteps, Exponential, 1},
	{Boltzmann, NormalSteps, Logarithmic, 1},
	{Cauchy, CauchySteps, Inverse, 1},
	{CauchyProduct, CauchyProductSteps, InverseRoot, 1},
	{VeryFast, VeryFastSteps, Exponential, 1},
	{XinYao, XinYaoSteps, DoubleExponential, 1},
	{BoltzmannFast, NormalSteps, Inverse, 1},
	{BoltzmannQuench, NormalSteps, Geometric, 1},
	{CauchyQuench, CauchyProductSteps, Geometric, 1},
	{VeryFastQuench, VeryFastSteps, Exponential, 2},
}

// Schemes returns every scheme, ASA first.
func Schemes() []Scheme {
	all := make([]Scheme, len(recipes))
	for i, r := range recipes {
		all[i] = r.scheme
	}
	return all
}

// withDefaults returns valid options with their zero fields filled in for dim
// free parameters. Those that depend on measured costs stay zero.
func (o Options) withDefaults(dim int) Options {
	fill(&o.Scheme, ASA)
	r := recipes[slices.Index(Schemes(), o.Scheme)]
	fill(&o.Generator, r.generator)

	fill(&o.Cooling.Schedule, r.schedule)
	fill(&o.Cooling.Ratio, defaultRatio)
	fill(&o.Cooling.Quench, r.quench)
	if o.Scheme != ASA {
		// ASA's pace would bring one parameter to the floor in 360 steps, with no
		// reannealing to follow. This one takes at least 10,000.
		toFloor := math.Pow(coldest/math.Log(defaultRatio), float64(dim)/r.quench)
		fill(&o.Cooling.Steps, max(defaultSteps, 10_000/toFloor))
	}
	fill(&o.Cooling.Steps, defaultSteps)
	fill(&o.Cooling.Factor, 1-0.01/float64(dim))
	fill(&o.Cooling.Temperature, startingTemperature(o.Generator, o.Cooling, dim))

	fill(&o.Acceptance.Rule, Metropolis)
	fill(&o.Acceptance.Samples, 5)
	fill(&o.Acceptance.Speed, 1)
	fill(&o.Acceptance.Quench, r.quench)

	fill(&o.Reanneal.Accepted, 100)
	fill(&o.Reanneal.Generated, 10_000)
	fill(&o.Reanneal.Ratio, 1e-6)
	fill(&o.Reanneal.Delta, 0.001)
	fill(&o.Reanneal.Cost, CostBest)
	fill(&o.Reanneal.Samples, 5)

	fill(&o.Limits.Generated, max(99_999, 2*min(o.Budget, math.MaxInt/2)))
	fill(&o.Limits.Invalid, 1000)
	fill(&o.Limits.Repeats, 5)

	fill(&o.Minima.Number, 1)
	fill(&o.Minima.FitBudget, 500*dim)
	fill(&o.Block.Size, 1)
	fill(&o.Block.Max, max(64, o.Block.Size))
	fill(&o.Queue.Size, 50)

	if o.Scheme == ASA {
		fill(&o.Limits.Accepted, 10_000)
		return o
	}
	fill(&o.Limits.Accepted, -1)
	o.Reanneal.Accepted, o.Reanneal.Generated, o.Reanneal.Ratio = -1, -1, -1
	o.Acceptance.Spread, o.Limits.HoldCost = true, true
	// The very fast steps reach across the range however cold they are.
	o.Limits.HoldParameters = o.Limits.HoldParameters || o.Generator.veryFast()
	return o
}

func fill[T comparable](field *T, value T) { *field = cmp.Or(*field, value) }

func (g Generator) veryFast() bool { return g == VeryFastSteps || g == XinYaoSteps }

// startingTemperature returns a T0 that works untuned. A slow schedule never
// leaves the scale that it starts at, so its T0 is set by the width that steps
// should have after 10,000 of them: narrower in more dimensions, where a wide
// step nearly always fails. No schedule starts with steps longer than the range.
func startingTemperature(g Generator, c Cooling, dim int) float64 {
	if g.veryFast() {
		return 1
	}
	d := float64(dim)
	widest, late := 10/math.Sqrt(d), 1e-3/math.Sqrt(d)
	if g == NormalSteps { // its temperature is the square of the width
		widest, late = 1/d, 0.02/(d*d*d)
	}
	return min(widest, late*math.Exp(newCurve(c, 1, dim).drop(10_000)))
}
