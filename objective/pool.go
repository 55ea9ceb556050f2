package objective

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/modeseek/modeseek/constraints"
)

const (
	// worthSharing is the least work in a batch that repays waking other
	// threads and waiting for them.
	worthSharing = 60 * time.Microsecond

	// A batch that is far too cheap to share is timed only once in retime
	// batches, because reading the clock costs as much as such an objective.
	retime = 8
)

// A pool spreads the jobs of a batch over workers. It times the objective, and
// runs a cheap batch on the caller's goroutine. Timing decides only where a job
// runs, never which jobs there are.
type pool struct {
	workers int
	timed   bool
	perJob  time.Duration // a moving average
	untimed int
}

func (p *pool) run(g *Gate, jobs []job) {
	if p.workers <= 1 || len(jobs) <= 1 {
		g.runInline(jobs)
		return
	}
	work := p.perJob * time.Duration(len(jobs))
	if p.timed && work < worthSharing/8 {
		if p.untimed++; p.untimed%retime != 0 {
			g.runInline(jobs)
			return
		}
	}
	var took time.Duration
	if p.timed && work < worthSharing {
		start := time.Now()
		g.runInline(jobs)
		took = time.Since(start)
	} else {
		took = g.runShared(jobs, min(p.workers, len(jobs)))
	}
	if took /= time.Duration(len(jobs)); took > p.perJob {
		p.perJob = took
	} else {
		p.perJob += (took - p.perJob) / 4
	}
	p.timed = true
}

func (g *Gate) runInline(jobs []job) {
	for i := range jobs {
		if !g.call(&jobs[i]) {
			return
		}
		g.poll(i + 1 - g.free)
	}
}

// runShared runs the jobs on n goroutines, the caller's among them, and returns
// the sum of the times that they worked.
func (g *Gate) runShared(jobs []job, n int) time.Duration {
	var next, finished, busy atomic.Int64
	work := func(caller bool) {
		start := time.Now()
		for {
			i := next.Add(1) - 1
			if i >= int64(len(jobs)) {
				break
			}
			if !g.call(&jobs[i]) {
				next.Store(int64(len(jobs)))
			} else if n := finished.Add(1); caller {
				g.poll(int(n) - g.free)
			}
		}
		busy.Add(int64(time.Since(start)))
	}
	var wg sync.WaitGroup
	for range n - 1 {
		wg.Go(func() { work(false) })
	}
	defer wg.Wait() // even if the observer panics
	work(true)
	wg.Wait()
	return time.Duration(busy.Load())
}

// call runs one job, and reports whether others may follow it.
func (g *Gate) call(j *job) (more bool) {
	if j.done {
		return true
	}
	if g.ctx.Err() != nil {
		return false
	}
	g.invoke(j)
	return !j.fatal() && (g.replay == nil || g.store(j))
}

// invoke calls the objective. A panic becomes the job's error.
func (g *Gate) invoke(j *job) {
	j.done = true
	returned := false
	defer func() {
		if !returned {
			j.err = panicError("the objective", recover(), g.problem.Space, j.x)
		}
	}()
	if f := g.problem.Func; f != nil {
		j.m.Cost = f(j.arg)
	} else {
		j.err = g.problem.Evaluate(g.ctx, j.arg, &j.m)
	}
	returned = true
}

// fatal reports whether the job's error ends the run.
func (j *job) fatal() bool { return j.err != nil && !errors.Is(j.err, ErrInvalid) }

// panicked is the error for a panic in the user's code.
type panicked struct{ message string }

func (p *panicked) Error() string { return p.message }

func panicError[T any](who string, value T, space *constraints.Space, x []float64) error {
	return &panicked{fmt.Sprintf("%s panicked at %s: %v", who, describe(space, x), value)}
}

// describe writes the start of a point for a message.
func describe(space *constraints.Space, x []float64) string {
	const most = 8
	var parts []string
	for i, v := range x[:min(len(x), most)] {
		parts = append(parts, fmt.Sprintf("%s = %v", space.Param(i).Name(), v))
	}
	if len(x) > most {
		parts = append(parts, "…")
	}
	return strings.Join(parts, ", ")
}
