package scenario

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

type noise struct {
	// share times the value, or times the function's maximum, is the deviation.
	share float64
	ofMax bool
	// draw has mean 0 and deviation 1.
	draw func(*rand.Rand) float64
}

type noiseSpec struct {
	ShareOfMax   *float64 `yaml:"shareOfMax"`
	ShareOfValue *float64 `yaml:"shareOfValue"`
	Shape        string   `yaml:"shape"`
}

func (spec *noiseSpec) build() (noise, error) {
	var n noise
	switch {
	case spec == nil:
		return n, nil
	case (spec.ShareOfMax == nil) == (spec.ShareOfValue == nil):
		return n, errors.New("needs exactly one of shareOfMax and shareOfValue")
	case spec.ShareOfMax != nil:
		n.share, n.ofMax = *spec.ShareOfMax, true
	default:
		n.share = *spec.ShareOfValue
	}
	if !finite(n.share) || n.share < 0 {
		return n, fmt.Errorf("the share must be 0 or more, not %v", n.share)
	}
	switch strings.ToLower(strings.TrimSpace(spec.Shape)) {
	case "", "gaussian":
		n.draw = (*rand.Rand).NormFloat64
	case "student":
		n.draw = drawStudent
	case "lognormal":
		n.draw = drawLognormal
	default:
		return n, fmt.Errorf("shape %q is not gaussian, student or lognormal", spec.Shape)
	}
	return n, nil
}

// drawStudent has heavy tails on both sides: Student's t with 3 degrees of
// freedom, whose variance of 3 cancels the usual divisor.
func drawStudent(rng *rand.Rand) float64 {
	a, b, c := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
	return rng.NormFloat64() / math.Sqrt(a*a+b*b+c*c)
}

// drawLognormal has rare high spikes, as a queue does.
func drawLognormal(rng *rand.Rand) float64 {
	return (math.Exp(rng.NormFloat64()) - math.SqrtE) / math.Sqrt((math.E-1)*math.E)
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
