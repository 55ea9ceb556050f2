package bench

import (
	"fmt"
	"github.com/modeseek/modeseek/internal/rng"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/modeseek/modeseek/internal/dense"
	"github.com/modeseek/modeseek/objective"
)

var Centres = map[*float64][]well{}

func (p *Problem) Missed(ms []objective.Minimum) (s string) {
	f := strings.Fields(p.Name)
	for i, w := range Centres[&p.Min[0]] {
		if w.floor > 0 {
			continue
		}
		best, ok := 1e9, false
		near := 1e9
		for _, m := range ms {
			if d := dense.Dist(m.X, w.centre); d < near {
				near, best = d, m.Cost
			}
			if dense.Dist(m.X, w.centre) < 0.5 {
				ok = ok || m.Global && m.Cost < 1e-5
			}
		}
		if !ok {
			n := fmt.Sprint(i)
			if len(f) > 1 && f[0][0] != 'C' {
				n = f[1][i : i+1]
			}
			s += fmt.Sprintf("%s%.1f", n, w.stretch)
			if best < 1e9 {
				s += fmt.Sprintf("(d%.2g f%.3g)", near, best)
			}
			if os.Getenv("MISS") == "2" {
				s += fmt.Sprintf("%.2f", w.centre)
			}
			s += ","
		}
	}
	return "[" + s + "]"
}

// Zoom makes single-well problems.
func Zoom(seed uint64, spec string) (out []Problem) {
	var kind, dim, budget int
	var half float64
	fmt.Sscanf(spec, "%d,%d,%g,%d", &kind, &dim, &half, &budget)
	r := rng.New(seed)
	for len(out) < 20 {
		wells, _ := scatter(r, dim, 7, []int{3, 3, 4, 4, 6, 6, 7, 7})
		one, _ := scatter(r, dim, 1, []int{kind})
		w := one[0]
		if kind == 7 {
			w.stretch = logUniform(r, 0.15, 2)
		}
		w.width = 1
		w.normalise()
		wells = slices.DeleteFunc(wells, func(o well) bool {
			for i := range o.centre {
				if math.Abs(o.centre[i]-w.centre[i]) > 1.6*half {
					return false
				}
			}
			return true
		})
		lo, hi := make([]float64, dim), make([]float64, dim)
		for i := range lo {
			c := w.centre[i] + half*(r.Float64()-0.5)
			lo[i], hi[i] = c-half, c+half
		}
		f := blend(append(wells, w))
		if os.Getenv("ALONE") != "" {
			out = append(out, Problem{"zoom", lo, hi, f, budget, 0, 1, 0.01})
			continue
		}
		lo = append(lo, 0)
		hi = append(hi, 0)
		lo, hi = lo[:dim], hi[:dim]
		hi[0] += half / 2
		edge := hi[0] - half/2
		out = append(out, Problem{"zoom", lo, hi, func(x []float64) float64 {
			if x[0] > edge {
				s := (x[0] - edge - half/4) * (x[0] - edge - half/4)
				for i := 1; i < dim; i++ {
					d := x[i] - (lo[i]+hi[i])/2
					s += d * d
				}
				return 500 * s / float64(dim)
			}
			return f(x)
		}, budget, 0, 2, 0.01})
	}
	return out
}
