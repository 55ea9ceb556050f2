//go:build !amd64 || purego

package formula

func vectorKernels() (none [opFunc]kernel) { return none }
