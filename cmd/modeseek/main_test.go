package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rogpeppe/go-internal/testscript"
)

// patience bounds each wait for something that should take a moment.
const patience = 2 * time.Minute

func TestMain(m *testing.M) {
	// The race detector would otherwise sleep for a second as each process exits.
	os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"modeseek": main, "simulator": simulator, "exits": exits, "unread": unread})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", os.Getenv("GORACE"))
			env.Setenv("TERM", "xterm")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"json": checkJSON, "samefields": sameFields, "lines": checkLines, "await": await, "nats": startNATS, "wide": writeWide,
		},
	})
}

// simulator is an outside program in stream mode with minima at x = ±2. It logs
// each call. "simulator N hang" and "simulator N crash" do that from call N+1 on.
func simulator() {
	log, err := os.OpenFile("calls.log", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		panic(err)
	}
	for in, calls := bufio.NewScanner(os.Stdin), 0; in.Scan(); calls++ {
		fmt.Fprintln(log, in.Text())
		if len(os.Args) > 2 && os.Args[1] == strconv.Itoa(calls) {
			if os.Args[2] == "hang" {
				time.Sleep(patience)
			}
			fmt.Fprintln(os.Stderr, "singular \x1b[2Jmatrix")
			os.Exit(3)
		}
		x, _ := strconv.ParseFloat(strings.Fields(in.Text())[0], 64)
		fmt.Println((x*x - 4) * (x*x - 4))
	}
}

// exits is "exits CODE ARG…". It succeeds if modeseek exits with that code, and passes on an interrupt.
func exits() { expectExit(os.Args[1], os.Stdout, os.Args[2:]) }

// unread is "unread ARG…". It succeeds if modeseek does although nothing reads its output.
func unread() {
	r, w, err := os.Pipe()
	if err != nil {
		panic(err)
	}
	r.Close()
	expectExit("0", w, os.Args[1:])
}

func expectExit(code string, stdout *os.File, args []string) {
	cmd := exec.Command("modeseek", args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, stdout, os.Stderr
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt)
	if err := cmd.Start(); err != nil {
		panic(err)
	}
	go func() { _ = cmd.Process.Signal(<-signals) }() // the exit code shows whether it arrived
	if err := cmd.Wait(); strconv.Itoa(cmd.ProcessState.ExitCode()) != code {
		fmt.Fprintf(os.Stderr, "modeseek ended with %v, want exit status %s\n", err, code)
		os.Exit(1)
	}
}

// flatten returns the values of a JSON text by paths such as "minima.0.x.R1".
// The length of a list stands at "minima.len".
func flatten(text string) (map[string]string, error) {
	flat := map[string]string{}
	var walk func(path string, raw json.RawMessage)
	walk = func(path string, raw json.RawMessage) {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		switch {
		case raw[0] == '{' && json.Unmarshal(raw, &object) == nil:
			for key, v := range object {
				walk(path+key+".", v)
			}
		case raw[0] == '[' && json.Unmarshal(raw, &list) == nil:
			flat[path+"len"] = strconv.Itoa(len(list))
			for i, v := range list {
				walk(path+strconv.Itoa(i)+".", v)
			}
		default:
			flat[strings.TrimSuffix(path, ".")] = strings.Trim(string(raw), `"`)
		}
	}
	var whole json.RawMessage
	if err := json.Unmarshal([]byte(text), &whole); err != nil {
		return nil, err
	}
	walk("", whole)
	return flat, nil
}

// checkJSON is "json FILE PATH=TEXT PATH~NUMBER…". The number need only be near.
func checkJSON(ts *testscript.TestScript, _ bool, args []string) {
	flat, err := flatten(ts.ReadFile(args[0]))
	ts.Check(err)
	for _, claim := range args[1:] {
		at := strings.IndexAny(claim, "=~")
		got, found := flat[claim[:at]]
		if want := claim[at+1:]; claim[at] == '=' {
			found = found && got == want
		} else {
			a, errA := strconv.ParseFloat(got, 64)
			b, errB := strconv.ParseFloat(want, 64)
			found = errA == nil && errB == nil && math.Abs(a-b) <= 1e-4*max(1, math.Abs(b))
		}
		if !found {
			ts.Fatalf("want %s, got %q", claim, got)
		}
	}
}

// sameFields checks that two JSON objects have the same fields, and that none is null.
func sameFields(ts *testscript.TestScript, _ bool, args []string) {
	var fields [2][]string
	for i := range fields {
		var object map[string]*json.RawMessage
		ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[i])), &object))
		maps.DeleteFunc(object, func(_ string, v *json.RawMessage) bool { return v == nil })
		fields[i] = slices.Sorted(maps.Keys(object))
	}
	if !slices.Equal(fields[0], fields[1]) {
		ts.Fatalf("the fields differ: %v and %v", fields[0], fields[1])
	}
}

// checkLines is "lines FILE LEAST MOST".
func checkLines(ts *testscript.TestScript, _ bool, args []string) {
	least, _ := strconv.Atoi(args[1])
	most, _ := strconv.Atoi(args[2])
	if n := strings.Count(ts.ReadFile(args[0]), "\n"); n < least || n > most {
		ts.Fatalf("%s has %d lines, want %d to %d", args[0], n, least, most)
	}
}

// await is "await FILE LINES".
func await(ts *testscript.TestScript, _ bool, args []string) {
	want, _ := strconv.Atoi(args[1])
	for start := time.Now(); time.Since(start) < patience; time.Sleep(10 * time.Millisecond) {
		if text, _ := os.ReadFile(ts.MkAbs(args[0])); strings.Count(string(text), "\n") >= want {
			return
		}
	}
	ts.Fatalf("%s never had %d lines", args[0], want)
}

// startNATS starts a server on loopback, and puts its URL, with a password, in $NATS.
func startNATS(ts *testscript.TestScript, _ bool, _ []string) {
	s, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: ts.MkAbs("jetstream"),
		Username: "me", Password: "hunter2", NoSigs: true, NoLog: true,
	})
	ts.Check(err)
	s.Start()
	ts.Defer(func() {
		s.Shutdown()
		s.WaitForShutdown()
	})
	if !s.ReadyForConnections(patience) {
		ts.Fatalf("the server did not start")
	}
	ts.Setenv("ADDRESS", s.Addr().String())
	ts.Setenv("NATS", "nats://me:hunter2@"+s.Addr().String())
}

// writeWide is "wide FILE N". It writes a problem with N parameters.
func writeWide(ts *testscript.TestScript, _ bool, args []string) {
	n, _ := strconv.Atoi(args[1])
	var terms, params []string
	for i := range n {
		terms, params = append(terms, fmt.Sprintf("x%d^2", i)), append(params, fmt.Sprintf("x%d = { min = -1, max = 1 }\n", i))
	}
	text := fmt.Sprintf("minimize = %q\n[parameters]\n%s", strings.Join(terms, " + "), strings.Join(params, ""))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o666))
}
