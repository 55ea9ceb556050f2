//go:build linux || darwin

package objective_test

import (
	"errors"
	"reflect"
	"syscall"
	"testing"

	"github.com/modeseek/modeseek/objective"
)

// A limit on the size of files stands in for a disk that fills during the run.
func TestFullDiskKeepsTheResultAndResumes(t *testing.T) {
	p, _ := counted(plane)
	m := method{budget: 50_000, width: 50}
	want := m.must(t, p)
	m.control = journalIn(t)

	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}); err != nil {
		t.Fatal(err)
	}
	res, err := m.run(t.Context(), p)
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	if !errors.Is(err, syscall.EFBIG) || errors.Is(err, objective.ErrJournalRefused) || res.Stop != objective.StopFailed || len(res.Minima) != 1 {
		t.Fatalf("%v, %+v, %v", res.Stop, res.Minima, err)
	}
	if got := m.must(t, p); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}
