package main

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestChirpIsFoundWithFewTemplates(t *testing.T) {
	draws := 100
	if testing.Short() {
		draws = 3
	}
	successes, templates, err := survey("default", draws, 20, 1)
	if err != nil || successes*10 < draws*9 || templates[draws-1] > 700 {
		t.Errorf("%d successes in %d draws with the templates %v (%v)", successes, draws, templates, err)
	}
}

func TestNoiseAloneIsNoSuccess(t *testing.T) {
	if successes, _, err := survey("default", 3, 0, 1); err != nil || successes > 0 {
		t.Errorf("%d successes (%v)", successes, err)
	}
}

func TestTaperIsAGaussianSmoothing(t *testing.T) {
	const width, step = 0.001, 0.5
	s := observe(20, rand.New(rand.NewPCG(1, 0)))
	var want float64
	for a := -5.0; a <= 5; a += step {
		for b := -5.0; b <= 5; b += step {
			x := []float64{trueFrequency + a*width*(highFrequency-lowFrequency), trueDrift + b*width*(highDrift-lowDrift)}
			want += s.cost(x, 0) * math.Exp(-(a*a+b*b)/2) * step * step / (2 * math.Pi)
		}
	}
	if got := s.cost([]float64{trueFrequency, trueDrift}, width); math.Abs(got-want) > 1e-4 {
		t.Errorf("the tapered cost is %g, the convolution %g", got, want)
	}
}
