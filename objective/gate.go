package objective

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/memo"
)

const (
	discreteCache = 1 << 21
	realCache     = 1 << 8

	// stallWork bounds a run of trials that cost no budget, counted in
	// parameter values, so that a method that proposes only infeasible or known
	// points ends after about a second.
	stallWork = 20_000_000
)

var errTimeLimit = errors.New("the time limit passed")

// A Trial is a point that a method proposes, and what became of it.
type Trial struct {
	// U is the point in unit coordinates; see [constraints.Space].
	U []float64

	// Detail, if not nil, receives the whole measurement. Where that may hold
	// more than a cost, the trial is evaluated even if the point is cached.
	Detail *Measurement

	// Cost is the result. It is +Inf for a point that is invalid or infeasible.
	Cost float64

	// Violation is the sum of the amounts by which constraints are broken.
	Violation float64

	// Paid says that the trial used one evaluation of the budget.
	Paid bool

	// Done is false for a trial that the run ended before.
	Done bool
}

// A Gate evaluates a problem for a method. It owns the budget, the cache, the
// constraints, invalid points, panics, cancellation, the best point so far and
// the workers. What it answers depends on what it is asked alone, never on the
// number of workers. Its methods are for one goroutine at a time.
type Gate struct {
	problem Problem
	control Control
	ctx     context.Context
	release context.CancelFunc
	budget  int // math.MaxInt for none
	detail  bool

	cache *memo.Table
	pool  pool
	tally tally
	watch watch

	jobs    []job    // the evaluations of the batch under way
	repeats []repeat // its trials that repeat one of those
	idle    int      // trials since the last that was paid for

	stop   Stop
	reason string
	err    error
}

// A job is one call of the objective. Its buffers are used again for the next batch.
type job struct {
	trial  int
	key    memo.Key
	x, arg []float64 // arg is the copy that the objective may overwrite
	m      Measurement
	err    error
	done   bool
}

type repeat struct{ trial, job int }

// NewGate returns a gate that calls the objective at most budget times, or
// without limit if that is 0, from up to workers goroutines. The caller must
// call [Gate.Close].
func NewGate(ctx context.Context, p Problem, budget, workers int, c Control) (*Gate, error) {
	if err := errors.Join(p.check(), c.check()); err != nil {
		return nil, err
	}
	if budget < 0 {
		return nil, fmt.Errorf("the budget is %d; it must not be negative", budget)
	}
	if workers < 0 {
		return nil, fmt.Errorf("the number of workers is %d; it must not be negative", workers)
	}
	g := &Gate{problem: p, control: c, ctx: ctx, budget: budget, detail: p.Residuals != nil || p.Measure != nil}
	if budget == 0 {
		g.budget = math.MaxInt
	}
	if c.TimeLimit > 0 {
		g.ctx, g.release = context.WithTimeoutCause(ctx, c.TimeLimit, errTimeLimit)
	}
	switch {
	case p.Noisy || c.Cache < 0:
	case c.Cache > 0:
		g.cache = memo.New(c.Cache)
	case p.Space.Size() > 0:
		g.cache = memo.New(discreteCache)
	default:
		g.cache = memo.New(realCache)
	}
	g.pool.workers = workers
	g.tally.start(len(p.Constraints))
	g.watch.start(c.Observer, budget)
	return g, nil
}

// Evaluate fills in the results of the trials, in order while the budget
// lasts. It reports whether the run may go on. The trials that are Done hold
// good results either way.
func (g *Gate) Evaluate(batch []Trial) bool {
	for i := range batch {
		t := &batch[i]
		t.Cost, t.Violation, t.Paid, t.Done = math.Inf(1), 0, false, false
	}
	if g.stop != "" {
		return false
	}
	if g.ctx.Err() == nil {
		g.admit(batch)
		g.pool.run(g, g.jobs)
		g.settle(batch)
	}
	g.checkLimits()
	g.watch.poll(&g.tally)
	return g.stop == ""
}

// admit answers the trials that need no evaluation, and makes a job of each of
// the others.
func (g *Gate) admit(batch []Trial) {
	g.jobs, g.repeats = g.jobs[:0], g.repeats[:0]
	for i := range batch {
		if len(g.jobs) == g.Remaining() || g.stop != "" {
			return
		}
		t, j := &batch[i], g.spareJob()
		g.problem.Space.Decode(j.x, t.U)
		if len(g.problem.Constraints) > 0 {
			if t.Violation = g.violation(j.x, j.arg); t.Violation > 0 {
				t.Done = true
				continue
			}
		}
		if g.cache != nil && g.recall(t, i, j) {
			continue
		}
		copy(j.arg, j.x)
		j.trial, j.err, j.done = i, nil, false
		g.jobs = g.jobs[:len(g.jobs)+1]
	}
}

// spareJob returns the job after the last one admitted.
func (g *Gate) spareJob() *job {
	n := len(g.jobs)
	if n == cap(g.jobs) {
		g.jobs = slices.Grow(g.jobs, 1)
	}
	j := &g.jobs[:n+1][n]
	if j.x == nil {
		size := g.problem.Space.Len()
		both := make([]float64, 2*size)
		j.x, j.arg = both[:size:size], both[size:]
	}
	return j
}

// recall reports whether the cache answers trial number i, now or once the
// batch is evaluated. A point under way stands in the cache with a NaN cost and
// the number of its job as the violation.
func (g *Gate) recall(t *Trial, i int, j *job) bool {
	j.key = memo.KeyOf(j.x)
	switch known := g.cache.Get(j.key); {
	case known == nil:
		g.cache.Put(j.key, memo.Value{Cost: math.NaN(), Violation: float64(len(g.jobs))})
		return false
	case math.IsNaN(known.Cost):
		g.repeats = append(g.repeats, repeat{i, int(known.Violation)})
	case t.Detail != nil && g.detail:
		g.tally.repeated++
		return false
	default:
		t.Cost, t.Violation, t.Done = known.Cost, known.Violation, true
		if t.Detail != nil {
			t.Detail.Cost = t.Cost
		}
	}
	return true
}

// violation sums the constraints' violations at x. They work on scratch.
func (g *Gate) violation(x, scratch []float64) (sum float64) {
	var i int
	defer func() {
		if r := recover(); r != nil {
			g.fail(panicError(g.problem.ruleName(i), r, g.problem.Space, x))
			sum = math.Inf(1)
		}
	}()
	copy(scratch, x)
	g.tally.checked++
	for i = range g.problem.Constraints {
		if v := g.problem.Space.Violation(&g.problem.Constraints[i], scratch); v > 0 {
			sum += v
			g.tally.broken[i]++
		}
	}
	return sum
}

// settle hands the results of the jobs to their trials, in order.
func (g *Gate) settle(batch []Trial) {
	g.idle += len(batch)
	for i := range g.jobs {
		j := &g.jobs[i]
		if !j.done {
			continue
		}
		t := &batch[j.trial]
		t.Paid, g.idle = true, 0
		g.tally.evaluations++
		if j.err != nil && !errors.Is(j.err, ErrInvalid) {
			g.failJob(j)
			continue
		}
		j.answer(t)
		g.tally.record(j, t)
		if g.cache != nil {
			if known := g.cache.Get(j.key); known != nil {
				*known = memo.Value{Cost: t.Cost, Violation: t.Violation}
			}
		}
		if g.control.Trace != nil {
			g.control.Trace(j.x, t.Cost)
		}
	}
	for _, r := range g.repeats {
		if j := &g.jobs[r.job]; batch[j.trial].Done {
			j.answer(&batch[r.trial])
		}
	}
}

// answer is the one place that decides what a measurement means.
func (j *job) answer(t *Trial) {
	t.Done = true
	if t.Detail != nil {
		t.Detail.Cost = j.m.Cost
		t.Detail.Residuals = append(t.Detail.Residuals[:0], j.m.Residuals...)
		t.Detail.Excess = append(t.Detail.Excess[:0], j.m.Excess...)
	}
	if j.err != nil || j.m.Cost-j.m.Cost != 0 {
		return
	}
	for _, e := range j.m.Excess {
		if math.IsNaN(e) {
			e = math.Inf(1)
		}
		t.Violation += max(e, 0)
	}
	if t.Violation == 0 {
		t.Cost = j.m.Cost
	}
}

// failJob ends the run for a job's error, unless that only echoes the end of
// the context.
func (g *Gate) failJob(j *job) {
	var p *panicked
	switch {
	case errors.As(j.err, &p):
		g.fail(j.err)
	case g.ctx.Err() == nil:
		g.fail(fmt.Errorf("the objective failed at %s: %w", describe(g.problem.Space, j.x), j.err))
	}
}

func (g *Gate) fail(err error) {
	if g.stop == "" {
		g.stop, g.reason, g.err = StopFailed, err.Error(), err
	}
}

func (g *Gate) checkLimits() {
	space, t := g.problem.Space, &g.tally
	switch {
	case g.stop != "":
	case g.ctx.Err() != nil:
		if errors.Is(context.Cause(g.ctx), errTimeLimit) {
			g.Halt(StopTime, fmt.Sprintf("the time limit of %v passed", g.control.TimeLimit))
		} else {
			g.Halt(StopInterrupted, "the search was interrupted")
			g.err = g.ctx.Err()
		}
	case float64(t.evaluations-t.repeated) == space.Size() && t.evaluations > 0 && g.cache != nil && g.cache.Whole():
		g.Halt(StopComplete, fmt.Sprintf("all %d combinations were tried", t.evaluations-t.repeated))
	case g.control.Target != nil && t.bestX != nil && t.best <= *g.control.Target:
		g.Halt(StopTarget, fmt.Sprintf("the cost %g reached the target of %g", t.best, *g.control.Target))
	case g.Remaining() == 0:
		g.Halt(StopBudget, fmt.Sprintf("the budget of %d evaluations is spent", g.budget))
	case g.idle > 0 && g.idle*(space.Len()+4) > stallWork && g.idle > 10_000:
		g.Halt(StopStalled, fmt.Sprintf("the last %d points proposed were all infeasible or already known", g.idle))
	}
}

// Halt ends the run for a reason of the method's own, unless it has ended
// already. [StopComplete] claims that every combination was tried.
func (g *Gate) Halt(stop Stop, reason string) {
	if g.stop == "" {
		g.stop, g.reason = stop, reason
	}
}

// Running reports whether the run may go on. A method that works for long
// between evaluations calls it now and then, so as to notice an interruption.
func (g *Gate) Running() bool {
	g.checkLimits()
	return g.stop == ""
}

// Evaluations returns the number of calls of the objective so far.
func (g *Gate) Evaluations() int { return g.tally.evaluations }

// Remaining returns the number of calls left, which is vast if there is no budget.
func (g *Gate) Remaining() int { return g.budget - g.tally.evaluations }

// Close ends the run and returns its result, whose one minimum is the best
// point seen. The result is good even when there is an error: that of the
// objective or the context, or one that wraps [ErrNoValidPoint].
func (g *Gate) Close() (Result, error) {
	g.Halt(StopConverged, "the method finished")
	if g.release != nil {
		g.release()
	}
	g.watch.finish(&g.tally)
	res := g.tally.result()
	res.Stop, res.Reason, res.Complete = g.stop, g.reason, g.stop == StopComplete
	if g.err == nil && len(res.Minima) == 0 {
		return res, g.tally.noValidPoint(&g.problem, &res)
	}
	return res, g.err
}
