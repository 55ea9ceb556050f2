package hybrid_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/modeseek/modeseek/constraints"
	"github.com/modeseek/modeseek/hybrid"
	"github.com/modeseek/modeseek/objective"
)

// printGlobals prints the global minima in the order of their coordinates.
func printGlobals(format string, minima []objective.Minimum) {
	slices.SortFunc(minima, func(a, b objective.Minimum) int { return slices.Compare(a.X, b.X) })
	for _, m := range minima {
		if m.Global {
			fmt.Printf(format, m.X)
		}
	}
}

// Himmelblau's function has four equal minima.
func ExampleMinimize() {
	space, err := constraints.NewSpace(constraints.Real("x", -6, 6), constraints.Real("y", -6, 6))
	if err != nil {
		log.Fatal(err)
	}
	p := objective.Problem{Space: space, Func: func(v []float64) float64 {
		x, y := v[0], v[1]
		a, b := x*x+y-11, x+y*y-7
		return a*a + b*b
	}}
	res, err := hybrid.Minimize(context.Background(), p, hybrid.Options{})
	if err != nil {
		log.Fatal(err)
	}
	printGlobals("%.4f\n", res.Minima)
	// Output:
	// [-3.7793 -3.2832]
	// [-2.8051 3.1313]
	// [3.0000 2.0000]
	// [3.5844 -1.8481]
}

// Which E12 resistors divide by 3.2 most nearly, and total at least 10 kΩ?
func ExampleMinimize_parts() {
	space, err := constraints.NewSpace(
		constraints.Series("R1", constraints.E12, 1e3, 1e5),
		constraints.Series("R2", constraints.E12, 1e3, 1e5),
	)
	if err != nil {
		log.Fatal(err)
	}
	p := objective.Problem{
		Space:       space,
		Constraints: []constraints.Rule{constraints.AtLeast(func(r []float64) float64 { return r[0] + r[1] }, 10e3)},
		Func:        func(r []float64) float64 { return math.Abs(r[1]/(r[0]+r[1]) - 1/3.2) },
	}
	res, err := hybrid.Minimize(context.Background(), p, hybrid.Options{Budget: 1000})
	if err != nil {
		log.Fatal(err)
	}
	printGlobals("%g\n", res.Minima)
	fmt.Println("complete:", res.Complete)
	// Output:
	// [22000 10000]
	// [33000 15000]
	// complete: true
}
