package bench

import (
	"fmt"
	"os"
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
