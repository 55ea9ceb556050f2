// Package constraints says what a valid point is: the parameters with their
// ranges and value sets, and the rules that tie parameters together.
//
// Users give and receive points in their own units. Solvers work in unit
// coordinates, where each parameter that is free to vary runs from 0 to 1 and
// logarithmic and discrete values are evenly spaced. A [Space] converts
// between the two.
package constraints
