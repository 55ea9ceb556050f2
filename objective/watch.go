package objective

import (
	"sync/atomic"
	"time"
)

const progressInterval = 100 * time.Millisecond

// A watch calls the observer. A timer marks when that is due, which spares the
// gate from reading the clock at every evaluation.
type watch struct {
	observer func(Progress)
	budget   int
	began    time.Time
	timer    *time.Timer
	due      atomic.Bool
}

func (w *watch) start(observer func(Progress), budget int) {
	if observer != nil {
		w.observer, w.budget, w.began = observer, budget, time.Now()
		w.timer = time.AfterFunc(progressInterval, func() { w.due.Store(true) })
		w.due.Store(true)
	}
}

// poll tells the observer if that is due. Under way is the number of calls that
// have finished in the present batch.
func (g *Gate) poll(underWay int) {
	if g.watch.due.Load() {
		g.tell(underWay)
	}
}

func (g *Gate) tell(underWay int) {
	w, t := &g.watch, &g.tally
	if w.observer == nil {
		return
	}
	w.due.Store(false)
	w.observer(Progress{
		Evaluations: t.evaluations + underWay,
		Replayed:    t.replayed,
		Budget:      w.budget,
		Best:        t.best,
		Elapsed:     time.Since(w.began),
	})
	w.timer.Reset(progressInterval)
}

func (w *watch) stop() {
	if w.observer != nil {
		w.timer.Stop()
		w.observer = nil
	}
}
