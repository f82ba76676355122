package textfile

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"time"
)

// DecodeValue reads text into a string, a boolean, a number or a duration.
// The type decides, not YAML's guess: 01 stays "01" in a string, and "20" is
// 20 in a number.
func DecodeValue(text string, into reflect.Value) error {
	text = strings.TrimSpace(text)
	switch {
	case into.Type() == reflect.TypeFor[time.Duration]():
		duration, err := parseDuration(text)
		if err != nil {
			return err
		}
		into.SetInt(int64(duration))
	case into.Kind() == reflect.String:
		into.SetString(text)
	case into.Kind() == reflect.Bool:
		switch strings.ToLower(text) {
		case "true", "yes", "on", "1":
			into.SetBool(true)
		case "false", "no", "off", "0":
			into.SetBool(false)
		default:
			return fmt.Errorf("%.40q is neither true nor false", text)
		}
	case into.CanFloat():
		number, err := parseNumber(text)
		if err != nil {
			return err
		}
		into.SetFloat(number)
	case into.CanInt() || into.CanUint():
		return decodeInteger(text, into)
	default:
		return fmt.Errorf("cannot be read into a %s", into.Type())
	}
	return nil
}

func decodeInteger(text string, into reflect.Value) error {
	whole, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		number, err := parseNumber(text)
		switch {
		case err != nil:
			return err
		case number != math.Trunc(number):
			return fmt.Errorf("%.40s is not a whole number", text)
		case math.Abs(number) > 1<<53:
			return fmt.Errorf("%.40s is out of range", text)
		case len(text) > 4 && strings.HasSuffix(text, ".000"):
			return fmt.Errorf("%.40s is ambiguous: write a whole number without a point", text)
		}
		whole = int64(number)
	}
	switch {
	case into.CanInt() && !into.OverflowInt(whole):
		into.SetInt(whole)
	case into.CanUint() && whole >= 0 && !into.OverflowUint(uint64(whole)):
		into.SetUint(uint64(whole))
	default:
		return fmt.Errorf("%.40s is out of range", text)
	}
	return nil
}

func parseNumber(text string) (float64, error) {
	number, err := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	switch {
	case err != nil && strings.Contains(text, ","):
		return 0, fmt.Errorf("%.40q is not a number: use a decimal point, and no comma", text)
	case err != nil || math.IsNaN(number) || math.IsInf(number, 0):
		return 0, fmt.Errorf("%.40q is not a finite number", text)
	}
	return number, nil
}

func parseDuration(text string) (time.Duration, error) {
	if number, err := parseNumber(text); err == nil && number != 0 {
		return 0, fmt.Errorf("%.40s needs a unit, as in %.40[1]ss or %.40[1]sms", text)
	}
	compact := strings.Join(strings.Fields(strings.ToLower(text)), "")
	duration, err := time.ParseDuration(strings.NewReplacer(
		"milliseconds", "ms", "msec", "ms", "seconds", "s", "second", "s", "secs", "s", "sec", "s",
		"minutes", "m", "minute", "m", "mins", "m", "min", "m", "hours", "h", "hour", "h",
	).Replace(compact))
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a duration such as 500ms, 10s, 5m or 1h", text)
	}
	return duration, nil
}
