package server_test

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func TestTheExamplesInTheManualWork(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("curl"); err != nil {
		testenv.Missing(t, "needs curl")
	}
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "api.md"))
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:```json\n(.*?)```)?").FindAllStringSubmatch(string(page), -1)
	if len(examples) < 10 {
		t.Fatalf("found only %d examples", len(examples))
	}
	hook := recipient(t)
	env := append(os.Environ(), "NSMF_SERVER="+start(t).URL, "RECIPIENT="+hook, "no_proxy=*")
	run := func(script string) []byte {
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
		cmd.Env = env
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v", script, err)
		}
		return out
	}
	for _, example := range examples {
		script, shown := example[1], example[2]
		if shown == "" {
			name, _, _ := strings.Cut(script, "=")
			env = append(env, name+"="+string(run(script+`printf %s "$`+name+`"`)))
			continue
		}
		var want, got any
		if err := json.Unmarshal([]byte(shown), &want); err != nil {
			t.Fatalf("%s: %v", shown, err)
		}
		// What changes nothing may be asked again while the slice learns.
		repeatable := !strings.Contains(script, " -d ") && !strings.Contains(script, " -X ") || strings.Contains(script, "/feasibility")
		testenv.Eventually(t, script+"answers "+shown, func() bool {
			out := run(script)
			matches := json.Unmarshal(out, &got) == nil && abridges(want, got)
			if !matches && !repeatable {
				t.Fatalf("%sanswered %swant %s", script, out, shown)
			}
			return matches
		})
	}
}

// abridges reports whether shown is got with parts left out. "…" stands for
// any string, and a fraction for any number.
func abridges(shown, got any) bool {
	switch shown := shown.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for name, value := range shown {
			if !abridges(value, object[name]) {
				return false
			}
		}
		return true
	case []any:
		list, _ := got.([]any)
		for i, value := range shown {
			if i >= len(list) || !abridges(value, list[i]) {
				return false
			}
		}
		return true
	case string:
		text, isText := got.(string)
		return isText && (shown == "…" || shown == text)
	case float64:
		number, isNumber := got.(float64)
		return isNumber && (shown != math.Trunc(shown) || shown == number)
	default:
		return shown == got
	}
}
