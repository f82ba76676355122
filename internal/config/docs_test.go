package config

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func manual(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestTheManualHasEveryKeyWithItsDefault(t *testing.T) {
	text := manual(t)
	documented := map[string]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z]+(?:\\[])?\\.[^`]+)` \\|([^|]*)\\|").FindAllStringSubmatch(text, -1) {
		documented[row[1]] = strings.TrimSpace(row[2])
	}
	c := Default()
	c.Auth.Tokens, c.Domains = []Token{{}}, []Domain{DefaultDomain("", "", "")}
	for s := range c.settings() {
		key := strings.Replace(s.key, "[0]", "[]", 1)
		if strings.Contains(key, ".prometheus.tls.") || strings.Contains(key, ".prometheus.auth.") {
			continue // described once, under the domain
		}
		cell, found := documented[key]
		delete(documented, key)
		stated := reflect.New(s.value.Type()).Elem()
		switch literal := strings.HasPrefix(cell, "`"); {
		case !found:
			t.Errorf("%s is not documented", key)
		case cell == "" && !s.value.IsZero():
			t.Errorf("%s has the default %v, which is not documented", key, s.value)
		case literal && (decodeOverride(strings.Trim(cell, "`"), stated) != nil || !cmp.Equal(stated.Interface(), s.value.Interface())):
			t.Errorf("%s has the default %v, not %s", key, s.value, cell)
		}
	}
	for key := range documented {
		t.Errorf("%s is documented, but is no key", key)
	}
	for _, f := range flagKeys {
		if !strings.Contains(text, fmt.Sprintf("| `--%s` | `%s` |", f.flag, f.key)) {
			t.Errorf("--%s is not documented", f.flag)
		}
	}
}

func TestTheManualsExamplesLoad(t *testing.T) {
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(manual(t), -1)
	if len(examples) == 0 {
		t.Fatal("no examples")
	}
	for _, example := range examples {
		mustParse(t, example[1])
	}
}
