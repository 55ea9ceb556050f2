package search

import (
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/memo"
	"github.com/modeseek/modeseek/internal/solver"
	"github.com/modeseek/modeseek/objective"
)

// ties keeps the combinations of a discrete space that are as good as the best.
// Each is a minimum of its own, whichever cluster it fell in.
type ties struct {
	env    *solver.Env
	best   float64
	points []objective.Minimum
}

// newTies returns nil, which keeps nothing, unless costs can tie exactly.
func newTies(env *solver.Env) *ties {
	if env.Space.Size() == 0 || env.Noisy {
		return nil
	}
	return &ties{env: env, best: math.Inf(1)}
}

func (t *ties) bar() float64 { return t.best + t.env.Tolerance + solver.Rounding(t.best) }

func (t *ties) offer(trial *solver.Trial, found int) {
	if t == nil || math.IsInf(trial.Cost, 1) || trial.Cost > t.bar() {
		return
	}
	if trial.Cost < t.best {
		t.best = trial.Cost
		t.points = slices.DeleteFunc(t.points, func(m objective.Minimum) bool { return m.Cost > t.bar() })
	}
	if len(t.points) < mostMinima {
		t.points = append(t.points, objective.Minimum{X: t.env.Point(trial.U), Cost: trial.Cost, Global: true, Found: found})
	}
}

// join adds the tied combinations that the minima lack.
func (t *ties) join(minima []objective.Minimum) []objective.Minimum {
	if t == nil {
		return minima
	}
	listed := make(map[memo.Key]bool)
	for i, m := range minima {
		listed[memo.KeyOf(m.X)], minima[i].Global = true, m.Cost <= t.bar()
	}
	for _, m := range t.points {
		if key := memo.KeyOf(m.X); !listed[key] {
			listed[key], minima = true, append(minima, m)
		}
	}
	return minima
}
