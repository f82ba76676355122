package slicestore

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// populate gives every field a value, so that a field that a layout lacks shows.
func populate(v reflect.Value, rng *rand.Rand) {
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int64:
		v.SetInt(1 + rng.Int64N(1<<30))
	case reflect.Uint8:
		v.SetUint(rng.Uint64N(256))
	case reflect.Float64:
		v.SetFloat(rng.NormFloat64())
	case reflect.String:
		v.SetString(sliceID(rng.IntN(1000)))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		populate(v.Elem(), rng)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		populate(v.Index(0), rng)
		populate(v.Index(1), rng)
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for range 2 {
			key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
			populate(key, rng)
			populate(value, rng)
			v.SetMapIndex(key, value)
		}
	default:
		if v.Type() == reflect.TypeFor[time.Time]() {
			v.Set(reflect.ValueOf(time.Unix(0, rng.Int64()).UTC()))
			return
		}
		for i := range v.NumField() {
			populate(v.Field(i), rng)
		}
	}
}

func checkLayout[T any](t *testing.T, layout func(*codec, *T)) {
	t.Helper()
	var zero, full T
	populate(reflect.ValueOf(&full).Elem(), rand.New(rand.NewPCG(1, 2)))
	for _, want := range []T{zero, full} {
		var got T
		must(t, decode(layout, encode(layout, &want), &got))
		wantEqual(t, got, want)
	}
	data := encode(layout, &full)
	for cut := range data {
		wantError(t, decode(layout, data[:cut], new(T)), errDamaged)
		// Other damage may go unnoticed, but must not panic.
		data[cut] ^= 0xff
		_ = decode(layout, data, new(T))
		data[cut] ^= 0xff
	}
	wantError(t, decode(layout, append(data, 0), new(T)), errDamaged)
	wantMention(t, decode(layout, []byte{recordFormat + 1}, new(T)), "does not know")
}

func TestLayoutsKeepEveryField(t *testing.T) {
	checkLayout(t, sliceLayout)
	checkLayout(t, reportLayout)
	checkLayout(t, decisionLayout)
	checkLayout(t, alarmLayout)
	checkLayout(t, eventLayout)
	checkLayout(t, subscriptionLayout)
}

func TestFloatsKeepEveryBit(t *testing.T) {
	floats := rapid.OneOf(
		rapid.Map(rapid.Uint64(), math.Float64frombits),
		rapid.Map(rapid.Int64(), func(n int64) float64 { return float64(n) / 1000 }),
		rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), -0.001}),
	)
	rapid.Check(t, func(t *rapid.T) {
		want, got := floats.Draw(t, "value"), 0.0
		if err := decode((*codec).float, encode((*codec).float, &want), &got); err != nil || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("read %v, %v", got, err)
		}
	})
}
