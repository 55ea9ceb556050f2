package circuit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/modeseek/modeseek/internal/input"
	"github.com/modeseek/modeseek/internal/si"
	"github.com/modeseek/modeseek/internal/table"
)

// The values of the key loss.
const (
	squares   = "squares"
	chebyshev = "chebyshev"
)

// Target holds the keys of [circuit.target].
type Target struct {
	// Data is the path of the table.
	Data string `toml:"data"`

	// Node is where the response is taken.
	Node string `toml:"node"`

	// Quantity is mag, db or phase. It may be left out if the column's name says which.
	Quantity string `toml:"quantity"`

	// Frequency and Column name the columns of the frequencies and the response.
	// They default to the first and the second.
	Frequency string `toml:"frequency"`
	Column    string `toml:"column"`

	// Weight names a column that multiplies each row's term of the loss.
	Weight string `toml:"weight"`

	// Loss is squares or chebyshev.
	Loss string `toml:"loss"`
}

// A target is a response to match.
type target struct {
	path, node string
	port       port
	quantity   quantity
	chebyshev  bool
	hz, values []float64
	scales     []float64 // of the residuals
	voltages   []int
}

// hertz gives the size of each unit that the header of the frequencies may name.
var hertz = map[string]float64{"": 1, "hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "rad/s": 1 / (2 * math.Pi)}

func (s *Source) readTarget(keys Target) (*target, error) {
	env := s.env
	if keys.Data == "" {
		return nil, env.Error("target.data", "the table is missing", `write data = "response.csv"`)
	}
	loss := cmp.Or(keys.Loss, squares)
	if err := oneOf(env, "target.loss", loss, squares, chebyshev); err != nil {
		return nil, err
	}
	t := &target{path: env.Path(keys.Data), node: keys.Node, chebyshev: loss == chebyshev}
	var err error
	if t.port, err = s.portAt("target.node", keys.Node); err != nil {
		return nil, err
	}
	names, numbers, err := readColumns(t.path, keys)
	if err != nil {
		return nil, err
	}
	for _, w := range numbers.Warnings {
		env.Warn(w)
	}
	name := cmp.Or(keys.Quantity, quantityNamed(names[1]))
	if name == "" {
		return nil, env.Error("target", "the name of the column "+input.Quote(names[1])+" does not say what it holds", `add quantity = "db", "mag" or "phase"`)
	}
	if err := oneOf(env, "target.quantity", name, "db", "mag", "phase"); err != nil {
		return nil, err
	}
	t.quantity = quantities[name]
	if err := t.takeRows(names[0], numbers); err != nil {
		return nil, err
	}
	for _, hz := range t.hz {
		t.voltages = append(t.voltages, s.plan.at(t.port, env.Scope.Const(hz)))
	}
	return t, nil
}

// readColumns reads the frequencies, the response and any weights.
func readColumns(path string, keys Target) (names []string, numbers *table.Numbers, err error) {
	wanted := []string{keys.Frequency, keys.Column}
	if keys.Weight != "" {
		wanted = append(wanted, keys.Weight)
	}
	hints := slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return name == "" })
	data, err := table.Read(path, hints...)
	if err != nil {
		return nil, nil, err
	}
	columns := make([]int, len(wanted))
	for i, name := range wanted {
		if columns[i] = i; name != "" {
			if columns[i], err = data.Index(name); err != nil {
				return nil, nil, err
			}
		}
		if columns[i] >= len(data.Names) || slices.Contains(columns[:i], columns[i]) {
			return nil, nil, &input.Error{
				File: path, Cause: "the frequencies, the response and any weights need a column each",
				Fix: "name them with the keys frequency and column; the table has " + input.List(data.Names),
			}
		}
		names = append(names, data.Names[columns[i]])
	}
	numbers, err = data.Numbers(columns, si.AnyMark)
	return names, numbers, err
}

// quantityNamed returns the quantity that a header such as "Gain (dB)" speaks of.
func quantityNamed(header string) string {
	words := strings.FieldsFunc(strings.ToLower(header), func(r rune) bool { return r < 'a' || r > 'z' })
	for _, hint := range [][2]string{{"db", "db"}, {"phase", "phase"}, {"deg", "phase"}, {"mag", "mag"}, {"magnitude", "mag"}} {
		if slices.Contains(words, hint[0]) {
			return hint[1]
		}
	}
	return ""
}

func (t *target) takeRows(header string, numbers *table.Numbers) error {
	_, unit := table.SplitUnit(header)
	scale, known := hertz[strings.ToLower(unit)]
	if !known || unit == "mHz" {
		return &input.Error{File: t.path, Key: header, Cause: "the frequencies are in the unknown unit " + input.Quote(unit), Fix: "use Hz, kHz, MHz, GHz or rad/s"}
	}
	t.hz, t.values = numbers.Columns[0], numbers.Columns[1]
	if len(t.hz) == 0 {
		return &input.Error{File: t.path, Cause: "the table has no rows", Fix: "give a frequency and a response on each line"}
	}
	for row := range t.hz {
		t.hz[row] *= scale
		weight := 1.0
		if len(numbers.Columns) > 2 {
			weight = numbers.Columns[2][row]
		}
		var cause string
		switch {
		case !isFrequency(t.hz[row]):
			cause = fmt.Sprintf("the frequency %g is negative", t.hz[row])
		case weight < 0:
			cause = fmt.Sprintf("the weight %g is negative", weight)
		case t.quantity == magnitude && t.values[row] < 0:
			cause = fmt.Sprintf("the magnitude %g is negative", t.values[row])
		}
		if cause != "" {
			return &input.Error{File: t.path, Line: numbers.Line(row), Cause: cause, Fix: "check the keys frequency, column and quantity"}
		}
		if !t.chebyshev {
			weight = math.Sqrt(weight)
		}
		t.scales = append(t.scales, weight)
	}
	return nil
}

// residual returns the weighted miss in one row.
func (t *target) residual(row int, voltages []complex128) float64 {
	miss := t.quantity.of(voltages[t.voltages[row]]) - t.values[row]
	if t.quantity == degrees {
		miss = math.Remainder(miss, 360)
	}
	return miss * t.scales[row]
}

// loss returns the sum of the squared residuals, or the largest in size.
func (t *target) loss(voltages []complex128) float64 {
	total := 0.0
	for row := range t.hz {
		if r := t.residual(row, voltages); t.chebyshev {
			total = max(total, math.Abs(r))
		} else {
			total += r * r
		}
	}
	return total
}
