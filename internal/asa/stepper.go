package asa

import (
	"math"

	"github.com/modeseek/modeseek/internal/rng"
)

// blockSize is about how many steps a Stepper prepares at once: enough to keep
// the vector units busy, and few enough that little is lost at a reannealing.
const blockSize = 128

// A Stepper draws points of the unit box while each coordinate cools by its own
// schedule. It gives the distribution of a [Generator] at [Schedule.LogT] many
// times faster: a step depends on the annealing time and not on the point, so
// the steps of the next few times are computed together, one row for each time.
type Stepper struct {
	dim, rows int

	// The schedules, and the annealing times at the last Restart, row after row.
	index, exponent, rate, logT0, floor []float64

	logT, t, top, step []float64 // the prepared block; top is ln(1 + T)
	random             []uint64

	age   int // the times passed since Restart
	first int // the age of the block's first row
	spent int // the last age whose prepared steps were used
}

// NewStepper returns a Stepper for dim coordinates. Call Set for each, then Restart.
func NewStepper(dim int) *Stepper {
	s := &Stepper{dim: dim, rows: max(blockSize/dim, 1)}
	n := (s.rows*dim + lanes - 1) / lanes * lanes
	for _, column := range []*[]float64{&s.index, &s.exponent, &s.rate, &s.logT0, &s.floor, &s.logT, &s.t, &s.top, &s.step} {
		*column = make([]float64, n)
	}
	for i := range s.index {
		s.index[i] = 1
	}
	s.random = make([]uint64, n/2)
	return s
}

// Set gives coordinate i its schedule, its annealing time k ≥ 1, and the ln T
// below which it does not cool. It takes effect at Restart.
func (s *Stepper) Set(i int, schedule Schedule, k, floor float64) {
	for row := range s.rows {
		j := row*s.dim + i
		s.index[j], s.floor[j] = k+float64(row), floor
		s.exponent[j], s.rate[j], s.logT0[j] = schedule.Exponent, schedule.Rate, schedule.LogT0
	}
}

// Restart puts every coordinate at the annealing time that Set gave it.
func (s *Stepper) Restart() { s.age, s.first, s.spent = 0, -s.rows, -1 }

// Advance adds 1 to every annealing time.
func (s *Stepper) Advance() { s.age++ }

// Draw sets dst to a point drawn about from, which must lie in the unit box.
func (s *Stepper) Draw(r *rng.Stream, dst, from []float64) {
	if s.age >= s.first+s.rows {
		s.prepare(r)
	}
	at := (s.age - s.first) * s.dim
	step, dst := s.step[at:][:len(from)], dst[:len(from)]
	if s.spent == s.age {
		for i, x := range from {
			dst[i] = s.redraw(r, at+i, x)
		}
		return
	}
	s.spent = s.age
	for i, x := range from {
		y := x + step[i]
		// As an integer, a negative number is above 1 too: one test serves both bounds.
		if math.Float64bits(y) > oneBits {
			y = s.redraw(r, at+i, x)
		}
		dst[i] = y
	}
}

func (s *Stepper) prepare(r *rng.Stream) {
	s.first = s.age
	for i := range s.random {
		s.random[i] = r.Uint64()
	}
	logs(s.logT, s.index, float64(s.age))
	cool(s.logT, s.exponent, s.rate, s.logT0, s.floor)
	exps(s.t, s.logT)
	logs(s.top, s.t, 1)
	steps(s.step, s.logT, s.t, s.top, s.random)
}

// redraw moves x at the temperature of entry j of the block.
func (s *Stepper) redraw(r *rng.Stream, j int, x float64) float64 {
	g := Generator{s.logT[j], s.t[j], s.top[j] - s.logT[j]}
	return g.Draw(r, x, 0, 1)
}
