package objective

import (
	"math"

	"github.com/modeseek/modeseek/internal/fault"
	"github.com/modeseek/modeseek/internal/journal"
	"github.com/modeseek/modeseek/internal/memo"
)

// ErrJournalRefused is wrapped by the error for a [Control.Journal] that cannot
// be opened, is no journal, is damaged, belongs to another problem or is in use
// by another run. The file is left untouched and nothing is evaluated.
var ErrJournalRefused = journal.ErrRefused

// A replay answers jobs from the journal.
//
// A method that takes the path it took before claims the stored entries batch
// by batch, and each counts as an evaluation just as it did then. An entry that
// is still unclaimed when a later one has been asked for lies off the path. It
// is adopted: counted at once, and from then on an answer that costs nothing.
// The rule looks only at the order of the file, so a run that has left the
// path is itself replayed exactly.
type replay struct {
	file    *journal.File
	entries []stored
	waiting map[memo.Key]queue // the entries of each point that are not yet counted
	adopted map[memo.Key]int
	entry   journal.Entry // scratch

	fresh    int   // calls of the objective admitted in this run
	passed   int   // every entry before this one is counted
	reached  int   // every entry before this one is due to be
	bequests []int // adopted entries that Inherited has not yet yielded
}

type stored struct {
	next    int // the next entry with the same key, or 0
	counted bool
}

type queue struct{ first, last int }

func (g *Gate) openJournal(budget int) error {
	r := &replay{waiting: map[memo.Key]queue{}, adopted: map[memo.Key]int{}}
	id := journal.Identify(g.problem.Space, g.problem.Fingerprint)
	file, err := journal.Open(g.control.Journal, id, budget, func(e *journal.Entry) {
		key, i := g.entryKey(e.X, e.Number), len(r.entries)
		r.entries = append(r.entries, stored{})
		q, known := r.waiting[key]
		if known {
			r.entries[q.last].next = i
		} else {
			q.first = i
		}
		r.waiting[key] = queue{q.first, i}
	})
	if err != nil {
		return err
	}
	r.file, g.replay = file, r
	g.budget = max(g.budget, len(r.entries))
	return nil
}

// entryKey stands for a point, and for a noisy objective for one measurement of it.
func (g *Gate) entryKey(x []float64, number uint64) memo.Key {
	if g.problem.Noisy {
		return memo.KeyOf(x).With(number)
	}
	return memo.KeyOf(x)
}

// take removes the first waiting entry of a key, and returns its number.
func (r *replay) take(key memo.Key) (i int, ok bool) {
	q, ok := r.waiting[key]
	if !ok {
		return 0, false
	}
	e := &r.entries[q.first]
	if e.next == 0 {
		delete(r.waiting, key)
	} else {
		r.waiting[key] = queue{e.next, q.last}
	}
	e.counted = true
	return q.first, true
}

// consult answers the job from the journal if it can. It reports whether the
// job may go ahead, which a new one may not once the stored and the new
// evaluations together fill the budget.
func (g *Gate) consult(j *job) bool {
	r := g.replay
	key := g.entryKey(j.x, j.number)
	i, ok := r.adopted[key]
	if j.free = ok; !ok {
		i, ok = r.take(key)
	}
	if !ok {
		r.reached = len(r.entries)
		if len(r.entries)+r.fresh >= g.budget {
			return false
		}
		r.fresh++
		return true
	}
	r.reached, j.stored = max(r.reached, i), true
	return g.restore(i, j)
}

// restore makes j the finished job that entry number i records.
func (g *Gate) restore(i int, j *job) bool {
	e := &g.replay.entry
	if err := g.replay.file.Read(i, e); err != nil {
		g.fail(err)
		return false
	}
	copy(j.x, e.X)
	j.m.set(e.Cost, e.Residuals, e.Excess)
	if j.err, j.done = nil, true; e.Fault != nil {
		j.err = e.Fault
	}
	return true
}

// store appends a finished job to the journal, and reports whether that worked.
// A failure during an interruption may be its echo, and is not stored.
func (g *Gate) store(j *job) bool {
	if (j.err != nil || !finite(j.m.Cost)) && g.ctx.Err() != nil {
		return true
	}
	e := journal.Entry{Number: j.number, X: j.x, Cost: j.m.Cost, Residuals: j.m.Residuals, Excess: j.m.Excess, Fault: fault.Of(j.err)}
	return g.replay.file.Append(&e) == nil
}

// Horizon returns the budget by which a method should size its work now, or 0
// if there is none. It is the run's budget, except while a journal is replayed
// that was written under another. A method that plans by Horizon, and reads it
// again after each batch, retraces its path and goes on from the end of it.
func (g *Gate) Horizon() int {
	if g.replay != nil {
		legs := g.replay.file.Legs
		for i := 1; i < len(legs); i++ {
			if g.tally.evaluations < legs[i].Start {
				return legs[i-1].Budget
			}
		}
	}
	if g.budget == math.MaxInt {
		return 0
	}
	return g.budget
}

// closeJournal counts what the method never asked for, and releases the file.
func (g *Gate) closeJournal() {
	g.adopt(len(g.replay.entries))
	if p := &g.probation; p.active && p.faults > 0 && g.stop != StopInterrupted {
		g.replay.file.Clear() // it holds only crashes, which would outlive the repair
	}
	if err := g.replay.file.Close(); err != nil && g.err == nil {
		g.stop, g.reason, g.err = StopFailed, err.Error(), err
	}
	g.replay = nil
}
