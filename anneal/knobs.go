package anneal

import (
	"math"
	"strconv"

	"github.com/modeseek/modeseek/constraints"
)

// A knob is an option that [Tune] turns, on a log scale.
type knob struct {
	lo, hi, start float64
	set           func(o *Options, v float64)
}

type knobs []knob

// knobsOf returns the options that matter to the scheme of o, starting from the
// values that they have in dim dimensions.
func knobsOf(o Options, dim int) knobs {
	o = o.withDefaults(max(dim, 1))
	t0, coolest := o.Cooling.Temperature, 1e-4
	if o.Generator.veryFast() {
		coolest = 1e-8
	}
	all := knobs{
		{max(t0*coolest, 1e-300), min(t0*1e3, 1e300), t0, func(o *Options, v float64) { o.Cooling.Temperature = v }},
		{0.1, 10, o.Acceptance.Speed, func(o *Options, v float64) { o.Acceptance.Speed = v }},
	}
	switch o.Cooling.Schedule {
	case Exponential, DoubleExponential:
		// Ratio and Steps act through one number, c, so only its logarithm m is tuned.
		all = append(all,
			knob{0.05, 100, -math.Log(o.Cooling.Ratio), func(o *Options, m float64) { o.Cooling.Ratio = round(math.Exp(-m)) }},
			knob{0.5, max(2, float64(dim)), o.Cooling.Quench, func(o *Options, v float64) { o.Cooling.Quench = v }})
	case Geometric:
		all = append(all, knob{1e-5, 0.3, 1 - o.Cooling.Factor, func(o *Options, v float64) { o.Cooling.Factor = 1 - v }})
	}
	return all
}

func (k knobs) space() (space *constraints.Space, start []float64, err error) {
	var params []constraints.Param
	for i, knob := range k {
		params = append(params, constraints.Log("option "+strconv.Itoa(i+1), min(knob.lo, knob.start), max(knob.hi, knob.start)))
		start = append(start, knob.start)
	}
	space, err = constraints.NewSpace(params...)
	return space, start, err
}

// apply returns o with the knobs at x.
func (k knobs) apply(o Options, x []float64) Options {
	for i, knob := range k {
		knob.set(&o, round(x[i]))
	}
	return o
}

// round keeps three digits, so that the settings tried are those a person would write down.
func round(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 2, 64), 64)
	return v
}
