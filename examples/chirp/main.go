// Chirp finds a gravitational-wave chirp in noise by Wang's likelihood
// transform, and counts the templates that this takes.
//
//	go run ./examples/chirp [-draws 100] [-snr 20] [-seed 1] [-recipe default]
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/modeseek/modeseek/constraints"
	"github.com/modeseek/modeseek/objective"
	"github.com/modeseek/modeseek/smooth"
)

// The paper's signal and search ranges, in radians and seconds. It gives no
// sampling rate; one sample a second is ample for these frequencies.
const (
	duration = 5120

	trueFrequency, lowFrequency, highFrequency = 0.0628, 1.2e-3, 0.126
	trueDrift, lowDrift, highDrift             = 6.136e-6, -3.07e-6, 1.23e-5

	gridTemplates = 69_620
)

// recipes are ways to run the search.
var recipes = map[string]smooth.Options{
	// The library's own settings.
	"default": {Budget: 700},

	// The paper's counts: ten trials, then one path with one Newton step on each
	// of a few surfaces. It does not say which surfaces, so these are tuned.
	"frugal": {Budget: 100, Trials: 10, Paths: 1, Steps: 1, Widths: []float64{0.08, 0.055, 0.037, 0.025, 0.017, 0.012, 0.008}},

	// The same on the one schedule that the paper does give, in equal steps from the whole range.
	"linear": {Budget: 100, Trials: 10, Paths: 1, Steps: 1, Widths: []float64{1, 5. / 6, 4. / 6, 3. / 6, 2. / 6, 1. / 6}},

	// No family: the smoothing is sampled from the true surface.
	"sampled": {Budget: 700},
}

// A signal has one sample a second.
type signal []float64

// waveform returns the chirp of unit energy at a time from the middle of the observation.
func waveform(frequency, drift, t float64) float64 {
	return math.Sqrt(2.0/duration) * math.Cos(frequency*t+drift*t*t)
}

// observe returns the true chirp in white noise of unit variance.
func observe(snr float64, r *rand.Rand) signal {
	s := make(signal, duration)
	for i := range s {
		s[i] = snr*waveform(trueFrequency, trueDrift, float64(i-duration/2)) + r.NormFloat64()
	}
	return s
}

// cost is minus the match of one template with the signal. Smoothing the match
// by a Gaussian in the parameters only tapers the template in time (equation 6
// of the paper), so a smoothed cost is no dearer than a true one.
func (s signal) cost(x []float64, width float64) float64 {
	var match float64
	for i, v := range s {
		t := float64(i - duration/2)
		a, b := width*(highFrequency-lowFrequency)*t, width*(highDrift-lowDrift)*t*t
		if exponent := (a*a + b*b) / 2; exponent < 40 {
			match += v * waveform(x[0], x[1], t) * math.Exp(-exponent)
		}
	}
	return -match
}

// detect searches one signal, and reports whether it reached the true peak: a
// template within the grid's mismatch of 0.03 of the true waveform.
func detect(s signal, recipe string, seed uint64) (found bool, templates int, err error) {
	space, err := constraints.NewSpace(
		constraints.Real("frequency", lowFrequency, highFrequency),
		constraints.Real("drift", lowDrift, highDrift),
	)
	if err != nil {
		return false, 0, err
	}
	options := recipes[recipe]
	if options.Seed = seed; recipe != "sampled" {
		options.Family = s.cost
	}
	problem := objective.Problem{Space: space, Func: func(x []float64) float64 { return s.cost(x, 0) }}
	res, err := smooth.Minimize(context.Background(), problem, options)
	if err != nil {
		return false, 0, err
	}
	var overlap float64
	for i, best := 0, res.Minima[0].X; i < duration; i++ {
		t := float64(i - duration/2)
		overlap += waveform(best[0], best[1], t) * waveform(trueFrequency, trueDrift, t)
	}
	return overlap >= 0.97, res.Evaluations, nil
}

// survey searches so many draws of the noise. It returns the number of
// successes, and the templates that each search took, in ascending order.
func survey(recipe string, draws int, snr float64, seed uint64) (successes int, templates []int, err error) {
	r := rand.New(rand.NewPCG(seed, 0))
	for range draws {
		found, n, err := detect(observe(snr, r), recipe, r.Uint64())
		if err != nil {
			return 0, nil, err
		}
		if templates = append(templates, n); found {
			successes++
		}
	}
	slices.Sort(templates)
	return successes, templates, nil
}

func main() {
	draws := flag.Int("draws", 100, "number of noise draws")
	snr := flag.Float64("snr", 20, "signal-to-noise ratio")
	seed := flag.Uint64("seed", 1, "seed of the noise and the searches")
	recipe := flag.String("recipe", "default", "default, frugal, linear or sampled")
	flag.Parse()
	log.SetFlags(0)
	if _, known := recipes[*recipe]; !known || *draws < 1 {
		log.Fatal("-recipe must be default, frugal, linear or sampled, and -draws at least 1")
	}
	successes, templates, err := survey(*recipe, *draws, *snr, *seed)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("found the chirp in %d of %d noise draws at a signal-to-noise ratio of %g\n", successes, *draws, *snr)
	fmt.Printf("templates, derivatives counted: median %d, most %d (a grid needs %d)\n", templates[*draws/2], templates[*draws-1], gridTemplates)
}
