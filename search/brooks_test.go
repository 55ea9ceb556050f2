package search_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/modeseek/modeseek/constraints"
	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/search"
)

// traced returns the points that a search evaluates, in order.
func traced(t *testing.T, p objective.Problem, o search.Options) (points [][]float64) {
	o.Control.Trace = func(x []float64, _ float64) { points = append(points, slices.Clone(x)) }
	minimize(t, p, o)
	return points
}

// occupancy counts the points in each of 10 × 10 cells of the square from 0 to 10.
func occupancy(points [][]float64) []float64 {
	counts := make([]float64, 100)
	for _, x := range points {
		counts[10*int(x[0])+int(x[1])]++
	}
	return counts
}

func TestRandomIsUniform(t *testing.T) {
	points := traced(t, objective.Problem{Space: cube(2, 0, 10), Func: bowl}, search.Options{Method: search.Random, Budget: 5000})
	// The limits are the 0.1% and 99.9% points for 99 degrees of freedom.
	if chi := stat.ChiSquare(occupancy(points), slices.Repeat([]float64{50}, 100)); chi < 61 || chi > 149 {
		t.Errorf("chi squared is %g", chi)
	}
}

func TestStratifiedHasOneTrialACell(t *testing.T) {
	for _, s := range []*constraints.Space{cube(2, 0, 10), space(constraints.Int("n", 0, 9), constraints.Real("x", 0, 10))} {
		points := traced(t, objective.Problem{Space: s, Func: bowl}, search.Options{Method: search.Stratified, Budget: 107})
		if counts := occupancy(points[:100]); len(points) != 107 || slices.Min(counts) != 1 {
			t.Errorf("%d trials, and the first hundred fill the cells %v", len(points), counts)
		}
	}
}

func TestBrooksWithoutABudget(t *testing.T) {
	for _, method := range []search.Method{search.Random, search.Stratified} {
		if res := minimize(t, himmelblau(), search.Options{Method: method}); res.Evaluations != 1835 || res.Stop != objective.StopConverged {
			t.Errorf("method %s: %d evaluations, %s", method, res.Evaluations, res.Reason)
		}
	}
}

func TestCreepingFindsTheMinimumOfItsStart(t *testing.T) {
	for _, want := range [][]float64{{3, 2}, {-3.779310, -3.283186}} {
		res := minimize(t, himmelblau(), search.Options{Method: search.Creeping, Creep: search.Creep{Start: []float64{want[0] + 0.5, want[1] - 0.5}, Spread: 0.02}})
		if x := res.Minima[0].X; math.Hypot(x[0]-want[0], x[1]-want[1]) > 1e-5 || res.Stop != objective.StopConverged {
			t.Errorf("got %v, want %v", x, want)
		}
	}
}

func TestCreepingSetsAreNormalAndShrink(t *testing.T) {
	const size = 2000
	creep := search.Creep{Start: []float64{1}, Trials: size, Spread: 0.01, Shrink: 0.5}
	points := slices.Concat(traced(t, objective.Problem{Space: cube(1, -49, 51), Func: bowl}, search.Options{Method: search.Creeping, Budget: 1 + 3*size, Creep: creep})...)
	for set, want := range []float64{1, 0.5, 0.25} {
		trials := points[1+set*size:][:size]
		mean, deviation := stat.MeanStdDev(trials, nil)
		if kurtosis := stat.ExKurtosis(trials, nil); math.Abs(mean-1) > 0.1*want || math.Abs(deviation/want-1) > 0.06 || math.Abs(kurtosis) > 0.4 {
			t.Errorf("set %d has the mean %g, deviation %g and excess kurtosis %g", set, mean, deviation, kurtosis)
		}
	}
}
