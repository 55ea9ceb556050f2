// Package noisy measures a method's candidates again, so that those of a noisy
// objective are ranked by averages and not by one lucky draw each.
package noisy

import (
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/solver"
	"github.com/modeseek/modeseek/objective"
)

const (
	mostRepeats  = 64
	leastRepeats = 4
	mostReserve  = 16 * mostRepeats

	// tieErrors is how many standard errors apart two equal minima may seem. The
	// lowest of several means is a lucky one, and a minimum located under noise
	// lies a little off the bottom, so the usual two would often part true ties.
	tieErrors = 4
)

// Reserve returns the number of evaluations that a method must leave unspent
// for [Average]. It is 0 unless the objective is noisy.
func Reserve(env *solver.Env) int {
	switch {
	case !env.Noisy:
		return 0
	case env.Budget == 0:
		return mostReserve
	}
	return min(max(env.Budget/8, min(env.Budget/2, leastRepeats)), mostReserve)
}

// Average replaces the cost of each minimum by the mean of fresh evaluations,
// with its standard error, and marks as global those within four standard errors
// of the lowest. The minima come best first; those that the budget does not
// reach are left out. If none can be measured they are returned as they are.
func Average(env *solver.Env, minima []objective.Minimum) []objective.Minimum {
	return AverageWithin(env, minima, env.Remaining())
}

// AverageWithin is [Average] for a method that has only so many evaluations left.
func AverageWithin(env *solver.Env, minima []objective.Minimum, left int) []objective.Minimum {
	if !env.Noisy || len(minima) == 0 {
		return minima
	}
	spare := min(left, mostReserve)
	reached := min(len(minima), max(spare/leastRepeats, 1))
	var averaged []objective.Minimum
	for _, m := range minima[:reached] {
		batch := solver.Trials(min(spare/reached, mostRepeats), env.Dim)
		for i := range batch {
			env.Space.Encode(batch[i].U, m.X)
		}
		env.Ask(batch)
		if batch = slices.DeleteFunc(batch, func(t solver.Trial) bool { return math.IsInf(t.Cost, 1) }); len(batch) > 0 {
			m.X = env.Point(batch[0].U)
			m.Cost, m.Uncertainty = meanCost(batch)
			averaged = append(averaged, m)
		}
	}
	if len(averaged) == 0 {
		return minima
	}
	best := averaged[0]
	for _, m := range averaged {
		if m.Cost < best.Cost {
			best = m
		}
	}
	for i := range averaged {
		m := &averaged[i]
		m.Global = m.Cost-best.Cost <= tieErrors*math.Hypot(m.Uncertainty, best.Uncertainty)
	}
	return averaged
}

// meanCost returns the mean cost of the trials and its standard error, which is
// 0 for a single trial.
func meanCost(batch []solver.Trial) (mean, standardError float64) {
	n := float64(len(batch))
	for _, t := range batch {
		mean += t.Cost / n
	}
	var root float64
	for _, t := range batch {
		root = math.Hypot(root, t.Cost-mean)
	}
	return mean, root / math.Sqrt(n*max(n-1, 1))
}
