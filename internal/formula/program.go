package formula

import (
	"math"
	"slices"
	"sync"
)

// A Program evaluates some nodes at one point. It allocates nothing, and any
// number of goroutines may use it at once.
//
// Its registers hold the constants, the parameters and outputs that it uses,
// and then the result of each instruction in turn.
type Program struct {
	constants []float64
	params    []int32 // the place in x of each parameter register
	outputs   []int32
	tape      []instruction
	results   []int32 // registers
	registers sync.Pool
}

type instruction struct {
	op      op
	a, b, c uint32 // registers
}

// Compile returns the program that evaluates the nodes. A column is NaN in it.
func (g *graph) Compile(nodes ...Node) *Program {
	return g.compile(g.reach(nodes, math.MaxInt, nil), nodes)
}

// CompileWithin is Compile, but returns nil as soon as it finds that the nodes
// need more than limit values.
func (g *graph) CompileWithin(limit int, nodes ...Node) *Program {
	if order := g.reach(nodes, limit, nil); order != nil {
		return g.compile(order, nodes)
	}
	return nil
}

func (g *graph) compile(order, results []Node) *Program {
	defer g.clearSlots(order)
	p := &Program{}
	var next int32
	place := func(wanted func(op) bool, add func(*node)) {
		for _, n := range order {
			if v := &g.nodes[n]; wanted(v.op) {
				add(v)
				g.slots[n] = next
				next++
			}
		}
	}
	is := func(want op) func(op) bool { return func(o op) bool { return o == want } }
	place(is(opConst), func(v *node) { p.constants = append(p.constants, v.value()) })
	place(is(opColumn), func(*node) { p.constants = append(p.constants, math.NaN()) })
	place(is(opParam), func(v *node) { p.params = append(p.params, int32(v.args[0])) })
	place(is(opOutput), func(v *node) { p.outputs = append(p.outputs, int32(v.args[0])) })
	p.tape = make([]instruction, 0, len(order)-int(next))
	place(func(o op) bool { return o.operands() > 0 }, func(v *node) {
		var regs [3]uint32
		for i, a := range v.operands() {
			regs[i] = uint32(g.slots[a])
		}
		p.tape = append(p.tape, instruction{v.op, regs[0], regs[1], regs[2]})
	})
	for _, n := range results {
		p.results = append(p.results, g.slots[n])
	}
	p.registers.New = func() any {
		regs := p.newRegisters()
		return &regs
	}
	return p
}

func (p *Program) newRegisters() []float64 {
	// The spare capacity keeps two workers off one cache line.
	size := len(p.constants) + len(p.params) + len(p.outputs) + len(p.tape)
	return append(make([]float64, 0, size+8), p.constants...)[:size]
}

// Len returns the number of nodes that the program was compiled for.
func (p *Program) Len() int { return len(p.results) }

// Value returns the value of the first node. Either slice may be nil if the
// program does not use it.
func (p *Program) Value(x, outputs []float64) float64 {
	regs := p.registers.Get().(*[]float64)
	p.run(*regs, x, outputs)
	v := (*regs)[p.results[0]]
	p.registers.Put(regs)
	return v
}

// Eval sets dst[i] to the value of node number i.
func (p *Program) Eval(x, outputs, dst []float64) {
	regs := p.registers.Get().(*[]float64)
	p.run(*regs, x, outputs)
	for i, r := range p.results {
		dst[i] = (*regs)[r]
	}
	p.registers.Put(regs)
}

// Append appends the values of the nodes to dst.
func (p *Program) Append(dst, x, outputs []float64) []float64 {
	n := len(dst)
	dst = slices.Grow(dst, p.Len())[:n+p.Len()]
	p.Eval(x, outputs, dst[n:])
	return dst
}

func (p *Program) run(regs, x, outputs []float64) {
	next := regs[len(p.constants):]
	for i, from := range p.params {
		next[i] = x[from]
	}
	next = next[len(p.params):]
	for i, from := range p.outputs {
		next[i] = outputs[from]
	}
	execute(p.tape, regs, next[len(p.outputs):])
}

// execute runs the tape, whose results are the tail of regs.
func execute(tape []instruction, regs, results []float64) {
	results = results[:len(tape)]
	for i := range tape {
		in := &tape[i]
		v := regs[in.a]
		switch in.op {
		case opAdd:
			v += regs[in.b]
		case opSub:
			v -= regs[in.b]
		case opMul:
			v *= regs[in.b]
		case opDiv:
			v /= regs[in.b]
		case opMin:
			v = min(v, regs[in.b])
		case opMax:
			v = max(v, regs[in.b])
		case opNeg:
			v = -v
		case opAbs:
			v = math.Abs(v)
		case opSqrt:
			v = math.Sqrt(v)
		default:
			v = in.op.apply(v, regs[in.b], regs[in.c])
		}
		results[i] = v
	}
}
