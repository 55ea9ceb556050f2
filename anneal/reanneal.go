package anneal

import (
	"cmp"
	"fmt"
	"math"
)

// A period tracks when the next reannealing is due.
type period struct {
	due bool

	// The states since the last reannealing by each count, which spares a division a step.
	accepted, generated int

	// The states since the last new best, for the ratio of accepted ones.
	recentAccepted, recentGenerated int

	repeats int // reannealings in a row at the same cost
}

func (p *period) count(c *chain, accepted, improved bool) {
	o := &c.Reanneal
	p.recentGenerated++
	if accepted {
		p.recentAccepted++
		if p.accepted++; o.Accepted > 0 && p.accepted >= o.Accepted {
			p.accepted, p.due = 0, true
		}
	}
	if p.generated++; o.Generated > 0 && p.generated >= o.Generated {
		p.generated, p.due = 0, true
	}
	starved := float64(p.recentAccepted+1) < o.Ratio*float64(p.recentGenerated+1)
	if starved || improved {
		p.recentAccepted, p.recentGenerated = 0, 0
	}
	if improved {
		p.repeats = 0
	}
	p.due = p.due || starved
}

// reanneal makes ASA's periodic test, and rescales the temperatures.
func (c *chain) reanneal() {
	c.period.due = false
	if c.current.cost > math.MaxFloat64 {
		return // a hook has just moved the ranges
	}
	if c.current.cost-c.best.cost <= cmp.Or(c.Limits.Precision, 1e-18*min(c.scale, 1)) {
		if c.period.repeats++; c.Limits.Repeats > 0 && c.period.repeats >= c.Limits.Repeats {
			c.stop(ExitCostRepeating, fmt.Sprintf("the cost stayed at its best for %d reannealings in a row", c.period.repeats))
			return
		}
	} else {
		c.period.repeats = 0
	}
	if c.best.cost > math.MaxFloat64 {
		copy(c.best.u, c.current.u)
		c.best.cost = c.current.cost
	}
	if c.Reanneal.Curvature {
		if d, ok := c.derivatives(c.best); ok {
			c.state.Curvature = d.Curvature
		}
	}
	if !c.Reanneal.SkipParameters {
		c.reannealParameters()
	}
	c.reannealCost()
}

// reannealParameters warms each parameter by the factor by which it is less
// sensitive than the most sensitive one: T' = T·s_max/s. Equation 24 of the 1989
// paper has that ratio upside down. A parameter with s = 0 stays as it is.
func (c *chain) reannealParameters() {
	sensitivities := c.sensitivities()
	var largest float64
	for _, s := range sensitivities {
		largest = max(largest, s)
	}
	for i, s := range sensitivities {
		switch hook := c.Hooks.ReannealParameter; {
		case c.params[i].SkipReanneal:
		case hook != nil:
			if t := hook(c.free[i], math.Exp(c.heat.logT(i)), s, largest); t >= 0 {
				c.heat.set(i, math.Log(t))
			}
		case s > 0 && s < largest:
			c.heat.set(i, c.heat.logT(i)+math.Log(largest/s))
		}
	}
	c.heat.restart()
}

func (c *chain) reannealCost() {
	h := &c.cost
	switch mode := c.Reanneal.Cost; {
	case c.Hooks.ReannealCost != nil:
		if start, t := c.Hooks.ReannealCost(c.view()); start >= 0 && t >= 0 {
			h.restart(math.Log(min(start, math.MaxFloat64)), math.Log(t))
		}
	case mode == CostBest:
		size := max(math.Abs(c.current.cost), math.Abs(c.best.cost), c.current.cost-c.best.cost)
		h.restart(min(h.LogT0, math.Log(size)), h.log)
	case mode == CostSpread, mode == CostReset:
		costs := c.measure(c.Reanneal.Samples, c.propose)
		if costs.n < 2 {
			return
		}
		logT0, logT := math.Log(min(costs.deviation(), math.MaxFloat64)), h.log
		if mode == CostReset {
			logT = logT0
		}
		h.restart(logT0, logT)
	}
}

// A quencher holds the state of adaptive quenching.
type quencher struct {
	factor float64 // multiplies every quench factor
	waited int     // states since the last decision
}

// adaptQuench raises the quench factors by a fifth after a stretch of states
// without a new best, and lowers them by a twentieth after one with. They stay
// between their given values and D times those. The temperatures do not jump:
// only their rate of fall changes. These rules are ours; the manual gives none
// for ASA_FUZZY.
func (c *chain) adaptQuench() {
	q := &c.quencher
	stretch := 100 + c.env.Dim
	if q.waited++; q.waited < stretch {
		return
	}
	q.waited = 0
	factor := max(q.factor/1.05, 1)
	if c.generated-c.lastBest >= stretch {
		factor = min(q.factor*1.2, float64(c.env.Dim))
	}
	if factor == q.factor {
		return
	}
	q.factor = factor
	logT := c.probes.scratch(c.env.Dim)
	for i := range logT {
		logT[i] = c.heat.logT(i)
	}
	c.shapeHeat()
	for i, v := range logT {
		c.heat.set(i, v)
	}
	c.heat.restart()
	c.shapeCost(c.cost.LogT0)
	c.cost.restart(c.cost.LogT0, c.cost.log)
}
