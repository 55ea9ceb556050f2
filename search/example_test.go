package search_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/modeseek/modeseek/constraints"
	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/search"
)

func ExampleMinimize() {
	space, err := constraints.NewSpace(constraints.Int("x", -100, 100), constraints.Int("y", -100, 100))
	if err != nil {
		log.Fatal(err)
	}
	problem := objective.Problem{Space: space, Func: func(x []float64) float64 {
		return math.Pow(math.Abs(x[0])-50, 2) + math.Pow(math.Abs(x[1])-50, 2)
	}}
	res, err := search.Minimize(context.Background(), problem, search.Options{Budget: 4000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range res.Minima {
		if m.Global {
			fmt.Println(m.X, m.Cost)
		}
	}
	// Output:
	// [-50 -50] 0
	// [-50 50] 0
	// [50 -50] 0
	// [50 50] 0
}

// Of the two roots of x² = 2, only the positive one is wanted.
func ExampleSteer() {
	space, err := constraints.NewSpace(constraints.Real("x", -3, 3))
	if err != nil {
		log.Fatal(err)
	}
	steer := func(s search.Survey) (advice search.Advice) {
		for _, c := range s.Clusters {
			if c.X[0] < 0 {
				advice.Drop = append(advice.Drop, c.Name)
			}
		}
		return advice
	}
	problem := objective.Problem{Space: space, Func: func(x []float64) float64 { return math.Abs(x[0]*x[0] - 2) }}
	res, err := search.Minimize(context.Background(), problem, search.Options{Steer: steer})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d minimum, at %.6f\n", len(res.Minima), res.Minima[0].X[0])
	// Output: 1 minimum, at 1.414214
}

func ExampleTrialCount() {
	// 25 points in a 25th of the space, 95 times in 100.
	fmt.Println(search.TrialCount(0.95, 0.04, 25))
	// Output: 1835 <nil>
}
