package hybrid

import (
	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/search"
)

// A Result holds the minima, and an account of how they were found.
type Result struct {
	objective.Result

	// Stages says where the evaluations went.
	Stages Stages

	// Rounds is the number of rounds of sampling begun.
	Rounds int

	// Subregions is the tree of steps: the first subregions carved, in that order.
	Subregions []search.Subregion

	// Unseen estimates how many global minima remain to be found, from how
	// often each known one was reached. It is an estimate and not a bound: a
	// minimum with a far smaller basin than the others leaves no trace in it.
	Unseen float64

	// Omitted is the least number of further global minima that were seen but
	// are not listed, because a plateau of discrete values has too many.
	Omitted int
}

// Stages counts the evaluations of each step of the pipeline. Seeking modes
// and carving evaluate nothing.
type Stages struct {
	Sample int // random trials, or the combinations of a complete search
	Anneal int // annealing in the subregions
	Finish int // local fits
	Merge  int // tests for a barrier between two points
}

func newResult(res objective.Result, stages Stages, rounds int, subregions []search.Subregion, unseen float64) Result {
	// No stage pays for the one point of a pinned space, or for what a journal
	// held from another search. Both serve as samples.
	stages.Sample = res.Evaluations - stages.Anneal - stages.Finish - stages.Merge
	return Result{Result: res, Stages: stages, Rounds: rounds, Subregions: subregions, Unseen: unseen}
}
