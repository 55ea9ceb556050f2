package constraints

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// An ESeries is a set of the preferred numbers of IEC 60063, in which
// resistors, capacitors and inductors are sold. Series combine with |, as in
// E24|E96.
type ESeries uint8

// The series, named after their number of values in a decade.
const (
	E3 ESeries = 1 << iota
	E6
	E12
	E24
	E48
	E96
	E192
)

// e24 is tabulated because eight of its values depart from the geometric formula.
var e24 = [24]int{
	100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300,
	330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910,
}

// String returns the name of the series, such as "E24" or "E24+E96".
func (s ESeries) String() string {
	var names []string
	for one := E3; one <= E192; one <<= 1 {
		if s&one != 0 {
			names = append(names, "E"+strconv.Itoa(3*int(one)))
		}
	}
	return strings.Join(names, "+")
}

// digits returns the three significant digits of every value in a decade.
func (s ESeries) digits() []int {
	var all []int
	for one := E3; one <= E192; one <<= 1 {
		n := 3 * int(s&one)
		for i := range n {
			if one <= E24 {
				all = append(all, e24[i*24/n])
				continue
			}
			d := int(math.Round(100 * math.Pow(10, float64(i)/float64(n))))
			if d == 919 { // the standard's one departure from the formula
				d = 920
			}
			all = append(all, d)
		}
	}
	return all
}

// Series is a parameter that takes the values of a series from lo to hi, both
// ends included. Each value is exactly its decimal literal, such as 4.7e-9.
func Series(name string, series ESeries, lo, hi float64) Param {
	err := checkRange(lo, hi)
	switch {
	case err != nil:
	case series == 0 || series >= E192<<1:
		err = fmt.Errorf("series number %d is none of E3 to E192", uint8(series))
	case lo <= 0:
		err = fmt.Errorf("a series needs a positive minimum, not %g", lo)
	}
	if err != nil {
		return Param{name: name, err: err}
	}
	// A bound that was computed, such as 4.7*1e-9, still names its series value.
	const slack = 1e-14
	var values []float64
	digits := series.digits()
	for exp := int(math.Log10(lo)) - 4; exp <= int(math.Log10(hi)); exp++ {
		suffix := "e" + strconv.Itoa(exp)
		for _, d := range digits {
			v, err := strconv.ParseFloat(strconv.Itoa(d)+suffix, 64)
			if err == nil && v >= lo-lo*slack && v <= hi+hi*slack {
				values = append(values, v)
			}
		}
	}
	if len(values) == 0 {
		return Param{name: name, err: fmt.Errorf("%v has no value from %g to %g; widen the range", series, lo, hi)}
	}
	p := Values(name, values...)
	p.log, p.label = true, series.String()
	return p
}
