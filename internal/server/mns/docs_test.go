package mns_test

import (
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// shows reports whether an answer has all that its shortened example does.
func shows(example, answer any) bool {
	switch example := example.(type) {
	case map[string]any:
		object, ok := answer.(map[string]any)
		for name, value := range example {
			ok = ok && shows(value, object[name])
		}
		return ok
	case []any:
		list, ok := answer.([]any)
		for _, value := range example {
			ok = ok && slices.ContainsFunc(list, func(item any) bool { return shows(value, item) })
		}
		return ok
	}
	return example == "…" && answer != nil || example == answer
}

func TestTheManualsExamplesRun(t *testing.T) {
	if _, err := exec.LookPath("curl"); err != nil {
		testenv.Missing(t, "needs curl")
	}
	page, err := os.ReadFile("../../../docs/3gpp.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:```json\n(.*?)```)?").FindAllStringSubmatch(string(page), -1)
	if len(examples) < 2 {
		t.Fatal("no examples")
	}
	rig, _ := start(t)
	// The example's recipient becomes one that this test owns.
	recipient := newRecipient(t).url
	setup := examples[0][1]
	for _, example := range examples[1:] {
		script := strings.ReplaceAll(example[1], "http://127.0.0.1:9999", recipient)
		shell := exec.CommandContext(t.Context(), "sh", "-ec", setup+script)
		shell.Env = append(os.Environ(), "NSMF="+rig.URL, "no_proxy=*")
		output, err := shell.CombinedOutput()
		if err != nil {
			t.Fatalf("%s%v: %s", script, err, output)
		}
		if !shows(decode(t, []byte(example[2])).value, decode(t, output).value) {
			t.Errorf("%sanswers\n%snot\n%s", script, output, example[2])
		}
	}
}
