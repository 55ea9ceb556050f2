package smooth_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/modeseek/modeseek/constraints"
	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/smooth"
)

// A well a millionth of the range wide is all but invisible to random trials.
// Smoothing widens it.
func ExampleFamily() {
	space, err := constraints.NewSpace(constraints.Real("x", 0, 1000))
	if err != nil {
		log.Fatal(err)
	}
	well := func(x []float64, width float64) float64 {
		sigma := math.Hypot(0.001, width*1000)
		z := (x[0] - 617.283) / sigma
		return -0.001 / sigma * math.Exp(-z*z/2)
	}
	problem := objective.Problem{Space: space, Func: func(x []float64) float64 { return well(x, 0) }}
	res, err := smooth.Minimize(context.Background(), problem, smooth.Options{
		Budget: 300,
		Family: well,
		Widths: []float64{0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f at %.3f\n", res.Minima[0].Cost, res.Minima[0].X[0])
	// Output: -1.000 at 617.283
}

// Without a family the smoothing is sampled. Here it passes some ten thousand local minima.
func ExampleMinimize() {
	space, err := constraints.NewSpace(constraints.Real("x", -50, 50), constraints.Real("y", -50, 50))
	if err != nil {
		log.Fatal(err)
	}
	problem := objective.Problem{Space: space, Func: func(x []float64) float64 {
		a, b := x[0]-12, x[1]+7
		return math.Hypot(a, b) - math.Cos(2*math.Pi*a) - math.Cos(2*math.Pi*b)
	}}
	res, err := smooth.Minimize(context.Background(), problem, smooth.Options{Budget: 5000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", res.Minima[0].X)
	// Output: [12.00 -7.00]
}
