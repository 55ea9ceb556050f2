package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/modeseek/modeseek/internal/asa"
	"github.com/modeseek/modeseek/internal/dense"
	"github.com/modeseek/modeseek/internal/local"
	"github.com/modeseek/modeseek/internal/nearby"
	"github.com/modeseek/modeseek/internal/solver"
)

// block is the number of states generated at once (ASA_PARALLEL).
const block = 8

// The generating functions of a chain.
const (
	hot     = iota // ASA's distribution in all coordinates, over a range that reannealing sets
	cold           // ASA's distribution over the whole range, so cold that few coordinates move far
	lattice        // x + (a − b) among the MULTI_MIN states
	moveCount
)

// chains holds the minima that wait to be annealed from.
type chains struct {
	globals  []*minimum
	funnels  []funnel
	surveyed int
	finds    int
	spent    [2]float64
}

// A chain is one ASA instance. Its states are minima: each block of generated
// points is followed by a local fit from the most promising one. That lets it
// follow the floor of a rippled funnel, of which single points show only the ripples.
type chain struct {
	*worker
	funnel
	at        *minimum
	multi     []*minimum // the best states seen
	trials    []solver.Trial
	spent     [moveCount]int
	low, high float64 // the range of scales of a hot step
}

// A funnel is a minimum that may be the lowest known in a funnel of its own.
type funnel struct {
	floor  *minimum
	room   float64    // the distance to the nearest better minimum
	better []*minimum // all of those
}

// nextChain starts a chain from a global minimum, to look for its like, or from
// the next funnel.
func (p *pipeline) nextChain() func(*worker) {
	a := &p.archive
	if len(a.all) == 0 || p.opt.Without.Anneal {
		return nil
	}
	q := &p.chains
	if len(q.funnels) == 0 && len(q.globals) == 0 || p.env.Evaluations() > q.surveyed+10*len(a.all) {
		p.survey()
	}
	f := funnel{room: 1}
	if len(q.funnels) == 0 || len(q.globals) > 0 && q.spent[0] < T("pglobal", 0.15)*q.spent[1]*float64(1+q.finds) {
		f.floor, q.globals = q.globals[0], q.globals[1:]
	} else {
		f, q.funnels = q.funnels[0], q.funnels[1:]
	}
	f.floor.annealed++
	return func(w *worker) {
		c := &chain{worker: w, funnel: f, at: f.floor, trials: solver.Trials(block, w.env.Dim), low: 1e-10}
		c.high = c.widest()
		if f.better != nil {
			c.low = c.high / T("low", 8)
			w.fence = c.strays
			c.better = slices.DeleteFunc(slices.Clone(f.better), func(m *minimum) bool { return dense.Dist(m.U, f.floor.U) > 2*f.room })
		}
		c.run()
	}
}

// survey lists the minima to anneal from. A good funnel is a low minimum, far
// from any better, that has not been annealed much.
func (p *pipeline) survey() {
	a, q := &p.archive, &p.chains
	a.sort()
	all := slices.Clone(a.all)
	q.globals, q.funnels, q.surveyed = nil, nil, p.env.Evaluations()
	var tree nearby.Tree[*minimum]
	hits := make([]nearby.Hit[*minimum], 1)
	for i, m := range all {
		if a.global(m) {
			q.globals = append(q.globals, m)
		} else {
			hits = tree.Nearest(hits, m.U)
			q.funnels = append(q.funnels, funnel{m, hits[0].Dist, all[:i]})
		}
		tree.Add(m.U, m)
	}
	score := func(f funnel) float64 {
		return f.room / math.Pow(float64(1+f.floor.annealed), T("cpen", 1)) / math.Pow((f.floor.Cost-a.best.Cost)/(a.typical-a.best.Cost)+T("cfloor", 0.02), T("crank", 0.5))
	}
	slices.SortStableFunc(q.funnels, func(x, y funnel) int { return cmp.Compare(score(y), score(x)) })
	slices.SortStableFunc(q.globals, func(x, y *minimum) int { return x.annealed - y.annealed })
}

func (c *chain) widest() float64 {
	return min(0.5, T("widest", 1.4)*c.room/math.Sqrt(float64(c.env.Dim)))
}

// strays reports whether u lies in the funnel of a minimum that was better than the chain's start.
func (c *chain) strays(u []float64) bool {
	limit := T("taboo", 0.5) * c.room
	if m := c.owner(u, T("cshare", 0.7)); c.better != nil && m != nil && c.owner(c.floor.U, 1) != m {
		return true
	}
	return slices.ContainsFunc(c.better, func(m *minimum) bool { return dense.Dist2(m.U, u) < limit*limit })
}

func (c *chain) run() {
	hits := make([]nearby.Hit[*minimum], c.capacity())
	for _, h := range c.archive.tree.Nearest(hits, c.at.U) {
		if h.Dist < 0.7*c.room {
			c.multi = append(c.multi, h.Value)
		}
	}
	if c.better == nil {
		for range c.capacity() {
			if m := c.archive.all[c.env.Rand.IntN(len(c.chains.globals)+1)%len(c.archive.all)]; c.archive.global(m) {
				c.remember(m)
			}
		}
	}
	for range 3 {
		if c.better == nil && !c.env.Noisy {
			c.fitFrom(c.twinStep())
		}
	}
	lowest := c.at
	if Log {
		fmt.Printf("chain at %d from %.4g %.3f room %.3g rank %d\n", c.env.Evaluations(), c.at.Cost, c.env.Point(c.at.U), c.room, len(c.better))
	}
	patience := int(T("pat", 6) + T("patd", 1)*float64(c.env.Dim))
	for misses := 0; misses < patience && c.env.Running(); {
		move := slices.Index(c.spent[:], slices.Min(c.spent[:]))
		next, cost := c.step(move)
		if c.spent[move] += int(float64(cost+block) / T([]string{"hot", "cold", "lat"}[move], []float64{1, 0.5, 1}[move])); move != lattice || next != nil {
			misses++
		}
		c.chains.spent[min(len(c.better), 1)] += float64(cost)
		if Log {
			if next != nil {
				fmt.Printf("   [%.4g] %d cost %d -> %.4g d %.3g hits %d blur %.2g stray %v\n", c.floor.Cost, move, cost, next.Cost, dense.Dist(next.U, c.at.U), next.hits, next.blur, c.strays(next.U))
			}
		}
		if next == nil || c.strays(next.U) {
			continue
		}
		c.remember(next)
		if c.better == nil && next.hits == 1 && c.archive.global(next) {
			c.chains.finds++
		}
		if next.Cost < lowest.Cost && !c.archive.tied(next, lowest) {
			if next.hits > 1 && c.archive.global(next) {
				return
			}
			if lowest.Cost-next.Cost > 0.02*(lowest.Cost-c.archive.best.Cost) {
				misses = 0
			}
			next.annealed = max(next.annealed, lowest.annealed)
			lowest = next
		}
		if asa.Accept(c.env.Rand, next.Cost-c.at.Cost, T("temp", 0.05)*(lowest.Cost-c.archive.best.Cost)) {
			c.at = next
		}
	}
}

func (c *chain) capacity() int { return min(int(T("multi", 8))+2*c.env.Dim, 100) }

// remember enters a state in the MULTI_MIN list.
func (c *chain) remember(m *minimum) {
	if slices.Contains(c.multi, m) {
		return
	}
	if len(c.multi) < c.capacity() {
		c.multi = append(c.multi, m)
		return
	}
	worst := 0
	for i, o := range c.multi {
		if o.Cost > c.multi[worst].Cost {
			worst = i
		}
	}
	if m.Cost < c.multi[worst].Cost {
		c.multi[worst] = m
	}
}

// step generates a block and fits from its most promising point. It returns the
// minimum reached, if any, and the number of evaluations.
func (c *chain) step(move int) (*minimum, int) {
	paid := c.env.Paid
	var from *solver.Trial
	opt := local.Options{}
	switch move {
	case hot:
		from, opt = c.hotStep()
	case cold:
		from, opt = c.coldStep()
	default:
		from, opt = c.latticeStep()
	}
	m := c.fitFrom(from, opt)
	return m, c.env.Paid - paid
}

// fitFrom descends from a generated point, unless it lies in a known basin.
func (c *chain) fitFrom(from *solver.Trial, opt local.Options) *minimum {
	if from == nil {
		return nil
	}
	start := local.Point{U: from.U, Cost: from.Cost}
	if m, _ := c.archive.nearest(from.U); opt.Population == 0 && m.Cost <= start.Cost && !c.barrier(start, m.Point, 3) {
		return nil
	}
	return c.descend(start, opt, c.at.Cost)
}

func (c *chain) ask(trials []solver.Trial) {
	c.env.Meter = &c.kind.stages.Anneal
	c.env.Ask(trials)
}

// gap returns how much better than the current state a minimum may be. For the
// best state that is unknown, and is drawn from many scales.
func (c *chain) gap() float64 {
	best := c.archive.best.Cost
	if c.archive.global(c.at) {
		return (c.archive.typical - best) * math.Pow(10, -T("gdec", 4)*c.env.Rand.Float64())
	}
	return c.at.Cost - best
}

// hotStep steps in every coordinate, at scales spread over the chain's range,
// and takes the longest step whose rise in cost is comparable to the gap. The
// range then closes in on that scale.
func (c *chain) hotStep() (*solver.Trial, local.Options) {
	scales := c.generateHot(c.low, c.high)
	level := c.at.Cost + c.gap()*math.Pow(10, T("lev0", -0.5)+T("lev1", 2)*c.env.Rand.Float64())
	for i := block - 1 - c.env.Rand.IntN(int(T("skip", 3))); i >= 0; i-- {
		if c.trials[i].Cost <= level {
			c.low, c.high = scales[i]/T("nar", 4), min(c.widest(), scales[i]*8)
			opt := local.Options{Radius: T("hotr", 0.15) * scales[i]}
			if c.env.Rand.Float64() < T("pes", 0.1) {
				opt.Population = math.Pow(T("hotpop", 4), c.env.Rand.Float64())
				opt.Radius = T("hotesr", 0.4) * scales[i]
			}
			return &c.trials[i], opt
		}
	}
	c.low, c.high = max(c.low/1000, 1e-15), max(c.low, 1e-14)
	return nil, local.Options{}
}

// twinStep looks for another basin right beside the state, at any scale: it
// takes a step that a barrier parts from the state.
func (c *chain) twinStep() (*solver.Trial, local.Options) {
	scales := c.generateHot(1e-7, 0.1)
	for i := range c.trials {
		if t := &c.trials[block-1-i]; t.Cost < math.Inf(1) && c.barrier(local.Point{U: t.U, Cost: t.Cost}, c.at.Point, 1) {
			return t, local.Options{Radius: 0.05 * scales[block-1-i]}
		}
	}
	return nil, local.Options{}
}

// generateHot evaluates a block of steps in all coordinates, and returns their
// scales, which rise from low to high.
func (c *chain) generateHot(low, high float64) (scales [block]float64) {
	g := asa.NewGenerator(math.Log(T("hotT", 0.3)))
	for i := range c.trials {
		scales[i] = low * math.Pow(high/low, (float64(i)+c.env.Rand.Float64())/block)
		for k, v := range c.at.U {
			c.trials[i].U[k] = v + scales[i]*g.Step(c.env.Rand.Float64())
		}
		c.env.Repair(c.trials[i].U)
	}
	c.ask(c.trials)
	return scales
}

// coldStep lets about one coordinate jump, and leaves the rest nearly as they are.
func (c *chain) coldStep() (*solver.Trial, local.Options) {
	g := asa.NewGenerator(-4 * float64(c.env.Dim))
	return c.bestNovel(math.Inf(1), func(u []float64) {
		for k, v := range c.at.U {
			u[k] = g.Draw(c.env.Rand, v, 0, 1)
		}
	})
}

// latticeStep adds the difference of two states to a third. Where minima lie in
// a pattern, that lands on another.
func (c *chain) latticeStep() (*solver.Trial, local.Options) {
	n := len(c.multi)
	if n < 2 {
		return nil, local.Options{}
	}
	bar := c.multi[c.env.Rand.IntN(n)].Cost
	bar = max(bar, c.at.Cost+T("bar", 0.5)*c.gap())
	from := solver.Trial{U: slices.Clone(c.at.U), Cost: c.at.Cost}
	generate := func(u []float64) {
		i := c.env.Rand.IntN(n)
		a, b := c.multi[i], c.multi[(i+1+c.env.Rand.IntN(n-1))%n]
		for range int(T("short", 1)) {
			if o := c.multi[c.env.Rand.IntN(n)]; o != a && dense.Dist2(o.U, a.U) < dense.Dist2(b.U, a.U) {
				b = o
			}
		}
		for k, v := range from.U {
			u[k] = v + a.U[k] - b.U[k]
		}
	}
	t, opt := c.bestNovel(bar, generate)
	// While such steps lead down they land so near the bottom that they need no fit between them.
	for misses := 0; t != nil && t.Cost < c.at.Cost && misses < int(T("greedy", 3)); misses++ {
		if t.Cost < from.Cost {
			from.Cost, misses = t.Cost, 0
			copy(from.U, t.U)
		}
		if t, _ = c.bestNovel(from.Cost, generate); t == nil {
			t = &from
		}
	}
	return t, opt
}

// bestNovel generates a block of points that lie off every known minimum, and
// returns the best if it is below bar.
func (c *chain) bestNovel(bar float64, generate func(u []float64)) (*solver.Trial, local.Options) {
	n := 0
	for try := 0; try < 3*block && n < block; try++ {
		u := c.trials[n].U
		generate(u)
		if !c.env.Repair(u) || c.strays(u) {
			continue
		}
		if m, d := c.archive.nearest(u); d > T("novel", 0.3)*min(m.room, 0.05) {
			n++
		}
	}
	if n == 0 {
		return nil, local.Options{}
	}
	c.ask(c.trials[:n])
	best := &c.trials[0]
	for i := range c.trials[:n] {
		if c.trials[i].Cost < best.Cost {
			best = &c.trials[i]
		}
	}
	if !(best.Cost < bar) {
		return nil, local.Options{}
	}
	_, d := c.archive.nearest(best.U)
	return best, local.Options{Radius: T("novr", 0.1) * min(d, 0.1) / math.Sqrt(float64(c.env.Dim))}
}

var Log = T("log", 0) > 0
