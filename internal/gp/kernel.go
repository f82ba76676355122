package gp

import (
	"fmt"
	"math"
	"strings"
)

// Kernel is the correlation of two points that lie r length scales apart, r ≥ 0.
type Kernel func(r float64) float64

// Matern12 is the roughest Matérn kernel: its paths have no slope.
func Matern12(r float64) float64 { return math.Exp(-r) }

// Matern32 is the Matérn kernel whose paths have one derivative.
func Matern32(r float64) float64 {
	r *= math.Sqrt(3)
	return (1 + r) * math.Exp(-r)
}

// Matern52 is the Matérn kernel whose paths have two derivatives.
func Matern52(r float64) float64 {
	r *= math.Sqrt(5)
	return (1 + r + r*r/3) * math.Exp(-r)
}

// RBF is the squared exponential kernel.
func RBF(r float64) float64 { return math.Exp(-r * r / 2) }

// KernelNames lists what KernelNamed knows.
func KernelNames() []string { return []string{"matern12", "matern32", "matern52", "rbf"} }

// KernelNamed looks a kernel up by the name that a configuration gives it.
func KernelNamed(name string) (Kernel, error) {
	switch name {
	case "matern12":
		return Matern12, nil
	case "matern32":
		return Matern32, nil
	case "matern52":
		return Matern52, nil
	case "rbf":
		return RBF, nil
	}
	return nil, fmt.Errorf("unknown kernel %q: use one of %s", name, strings.Join(KernelNames(), ", "))
}
