package config

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/odin-nsmf/nsmf/internal/textfile"
)

var flagKeys = []struct{ flag, key, usage string }{
	{"listen", "server.listen", "`address` of the API, as host:port"},
	{"store", "store.url", "`URL` of the store: sqlite:FILE or postgres://…"},
	{"policy", "decomposition.policy", "`name` of the default policy"},
	{"decision-epoch", "decomposition.decisionEpoch", "`duration` of a round, such as 10s"},
	{"log-level", "log.level", "`level` of the log: debug, info, warn or error"},
	{"log-format", "log.format", "`format` of the log: json or console"},
}

// AddFlags declares the flags that override a key.
func AddFlags(flags *pflag.FlagSet) {
	for _, f := range flagKeys {
		flags.String(f.flag, "", f.usage+" (overrides "+f.key+")")
	}
}

// override applies variables and flags, and says which of them set each key.
//
// Viper ranks the two. It does not read the file, since it would lose the
// lines and the case of keys that errors need. Each variable is bound by its
// name: under AutomaticEnv, the client's NSMF_SERVER would hide all of server.*.
func (c *Config) override(flags *pflag.FlagSet) (origins map[string]string, problems textfile.Problems) {
	origins = map[string]string{}
	v := viper.New()
	var variables, secrets []string
	for s := range c.settings() {
		variables = append(variables, s.variable)
		if secret, ok := s.value.Addr().Interface().(*Secret); ok {
			variables = append(variables, s.variable+"_FILE", s.variable+"_ENV")
			secrets = append(secrets, secret.Env, os.Getenv(s.variable+"_ENV"))
			overrideSecret(secret, s.variable)
			continue
		}
		variables = append(variables, spacedVariable(s))
		origin := bind(v, s, flags)
		if !v.IsSet(s.key) {
			continue
		}
		origins[s.key] = origin
		if err := decodeOverride(v.GetString(s.key), s.value); err != nil {
			problems = append(problems, textfile.Problem{Key: s.key, Cause: err.Error() + " (set by " + origin + ")"})
		}
	}
	return origins, append(problems, mistyped(variables, secrets)...)
}

// mistyped finds the variables that are a slip away from a known one. It lets
// the others be: the client and Kubernetes set NSMF_* variables too.
func mistyped(known, secrets []string) (problems textfile.Problems) {
	const slip = 2 // edits
	for _, entry := range slices.Sorted(slices.Values(os.Environ())) {
		name, value, _ := strings.Cut(entry, "=")
		if value == "" || !strings.HasPrefix(name, "NSMF_") || slices.Contains(known, name) || slices.Contains(secrets, name) {
			continue
		}
		nearest := slices.MinFunc(known, func(a, b string) int {
			return levenshtein.ComputeDistance(name, a) - levenshtein.ComputeDistance(name, b)
		})
		if levenshtein.ComputeDistance(name, nearest) <= slip {
			problems = append(problems, textfile.Problem{Key: name, Cause: "unknown variable; the nearest known one is " + nearest})
		}
	}
	return problems
}

var wordStart = regexp.MustCompile(`([a-z])([A-Z])`)

// spacedVariable is NSMF_STORE_SAVE_INTERVAL, as natural a guess as NSMF_STORE_SAVEINTERVAL.
func spacedVariable(s setting) string {
	last := s.key[strings.LastIndex(s.key, ".")+1:]
	return strings.TrimSuffix(s.variable, variablePart(last)) + variablePart(wordStart.ReplaceAllString(last, "${1}_$2"))
}

// bind returns the name of the flag or variable that counts for a setting.
func bind(v *viper.Viper, s setting, flags *pflag.FlagSet) string {
	spaced := spacedVariable(s)
	v.MustBindEnv(s.key, s.variable, spaced)
	for _, f := range flagKeys {
		if f.key == s.key && flags != nil && flags.Changed(f.flag) {
			_ = v.BindPFlag(s.key, flags.Lookup(f.flag)) // fails only for a nil flag
			return "--" + f.flag
		}
	}
	if os.Getenv(s.variable) == "" {
		return spaced
	}
	return s.variable
}

// overrideSecret records where the secret is, and leaves it there.
func overrideSecret(secret *Secret, variable string) {
	switch file, env := os.Getenv(variable+"_FILE"), os.Getenv(variable+"_ENV"); {
	case os.Getenv(variable) != "":
		*secret = Secret{Env: variable}
	case file != "" || env != "":
		*secret = Secret{File: file, Env: env}
	}
}

// decodeOverride reads a list as items between commas, with or without brackets.
func decodeOverride(text string, into reflect.Value) error {
	if into.Kind() != reflect.Slice {
		return textfile.DecodeValue(text, into)
	}
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		text = text[1 : len(text)-1]
	}
	items := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' || r == '"' })
	into.Set(reflect.MakeSlice(into.Type(), len(items), len(items)))
	for i, item := range items {
		if err := textfile.DecodeValue(item, into.Index(i)); err != nil {
			return err
		}
	}
	return nil
}
