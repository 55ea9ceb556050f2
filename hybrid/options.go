// Package hybrid finds every equally good minimum of a function. It is the
// method to use unless there is a reason to want another.
package hybrid

import (
	"github.com/modeseek/modeseek/constraints"
	"github.com/modeseek/modeseek/objective"
)

// Options are the settings of [Minimize]. The zero value works.
type Options struct {
	// Budget is the most calls of the objective. With 0 the search stops by
	// itself when new minima have dried up.
	Budget int

	// Seed chooses the random stream. Zero is a seed like any other.
	Seed uint64

	// Workers is the most goroutines that call the objective at once. Zero
	// means one. It never changes the result.
	Workers int

	// Width is the number of points that the search tries to offer at once, 16
	// if zero. Raise it to keep more workers busy. A wider search learns later
	// from each answer, so it needs somewhat more evaluations.
	Width int

	// Exhaustive tries every combination, however many there are. All parameters
	// must be discrete. A space that fits in the budget is tried whole anyway.
	Exhaustive bool

	// Starts are points in the user's units from which to search first.
	Starts [][]float64

	// Control holds limits, the tolerance and observers.
	Control objective.Control
}

// A Result holds the minima, and an account of how they were found.
type Result struct {
	objective.Result

	// Stages says where the evaluations went.
	Stages Stages

	// Rounds is the number of rounds of sampling begun.
	Rounds int

	// Subregions lists the first subregions carved, in the order of their carving.
	Subregions []Subregion

	// Unseen estimates how many global minima remain to be found, from how
	// often each known one was reached. It is an estimate and not a bound: a
	// minimum with a far smaller basin than the others leaves no trace in it.
	Unseen float64
}

// Stages counts the evaluations of each step of the pipeline. Seeking modes
// and carving evaluate nothing.
type Stages struct {
	Sample int // random trials, or the combinations of a complete search
	Anneal int // annealing in the subregions
	Finish int // local fits
	Merge  int // tests for a barrier between two points
}

// A Subregion is the box round one cluster of retained points.
type Subregion struct {
	// Name is A for the best cluster of a round, B for the next, and AA for the
	// best cluster found inside A.
	Name string

	// Round counts from 1.
	Round int

	// Region is the enlarged box.
	Region constraints.Region

	// Points is the number of retained points in the cluster.
	Points int

	// Cost is the lowest cost among them.
	Cost float64
}
