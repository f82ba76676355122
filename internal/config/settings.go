package config

import (
	"fmt"
	"iter"
	"net/url"
	"reflect"
	"strings"

	"github.com/odin-nsmf/nsmf/internal/textfile"
)

// setting is one value of a configuration: a scalar, a list of them, or a Secret.
type setting struct {
	key string
	// variable names a domain or a token by its name, where key has its index.
	variable string
	value    reflect.Value
}

func (c *Config) settings() iter.Seq[setting] {
	return func(yield func(setting) bool) {
		walk(setting{variable: "NSMF", value: reflect.ValueOf(c).Elem()}, yield)
	}
}

func walk(s setting, yield func(setting) bool) bool {
	switch t := s.value.Type(); {
	case t.Kind() == reflect.Struct && t != reflect.TypeFor[Secret]():
		for field, value := range s.value.Fields() {
			name := textfile.KeyOf(field)
			if !walk(setting{strings.TrimPrefix(s.key+"."+name, "."), s.variable + "_" + variablePart(name), value}, yield) {
				return false
			}
		}
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Struct:
		for i := range s.value.Len() {
			item := s.value.Index(i)
			variable := s.variable + "_" + variablePart(item.FieldByName("Name").String())
			if !walk(setting{indexed(s.key, i), variable, item}, yield) {
				return false
			}
		}
	default:
		return yield(s)
	}
	return true
}

func variablePart(name string) string {
	return strings.NewReplacer("-", "_", ".", "_", "@", "_", " ", "_").Replace(strings.ToUpper(name))
}

func indexed(key string, i int) string { return fmt.Sprintf("%s[%d]", key, i) }

// Describe lists the settings in force, one on each line, less those that are
// empty. It shows where each secret is, and never a secret.
func (c Config) Describe() string {
	if _, embedded := sqlitePath(c.Store.URL); !embedded {
		c.Store.URL = withoutCredentials(c.Store.URL)
	}
	var text strings.Builder
	for s := range c.settings() {
		switch secret, isSecret := s.value.Interface().(Secret); {
		case s.value.IsZero():
		case isSecret && secret.File != "":
			fmt.Fprintf(&text, "%s.file: %s\n", s.key, secret.File)
		case isSecret:
			fmt.Fprintf(&text, "%s.env: %s\n", s.key, secret.Env)
		default:
			fmt.Fprintf(&text, "%s: %v\n", s.key, s.value)
		}
	}
	return text.String()
}

// withoutCredentials also drops the query, where PostgreSQL takes passwords too.
func withoutCredentials(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || strings.Contains(parsed.Path+parsed.RawQuery+parsed.Fragment, "@") {
		return "(not shown)"
	}
	return (&url.URL{Scheme: parsed.Scheme, Host: parsed.Host, Path: parsed.Path}).String()
}
