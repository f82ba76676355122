package results

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/sim/scenario"
)

func TestFillReplacesBlocksAndKeepsProse(t *testing.T) {
	const page = "prose\n<!-- begin a -->\nold\n<!-- end a -->\nmore\n<!-- begin b -->\nkept\n<!-- end b -->\n"
	want := strings.Replace(page, "old\n", "\nnew\n\n", 1)
	for _, from := range []string{page, want} {
		if got, err := fill(from, map[string]string{"a": "new\n"}); err != nil || got != want {
			t.Errorf("got %q, %v", got, err)
		}
	}
	if _, err := fill(page, map[string]string{"c": ""}); err == nil || !strings.Contains(err.Error(), "<!-- begin c -->") {
		t.Errorf("error = %v", err)
	}
}

func TestRebuildWithoutTheMeasurementsSaysSoAndWritesNothing(t *testing.T) {
	dir := t.TempDir()
	page := filepath.Join(dir, "results.md")
	if err := os.WriteFile(page, []byte("prose\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	err := Rebuild(t.Context(), Options{Page: page, DataDir: dir, Progress: io.Discard})
	if err == nil || !strings.Contains(err.Error(), "NSMF_TEST_DATA") {
		t.Errorf("error = %v", err)
	}
	text, _ := os.ReadFile(page)
	if files, _ := os.ReadDir(dir); string(text) != "prose\n" || len(files) != 1 {
		t.Errorf("the page is %q, among %v", text, files)
	}
}

func TestGridGap(t *testing.T) {
	// The grid is 1, 2, … 32 ms, so half a millisecond of the SLA goes unused.
	sc, err := scenario.Parse([]byte(`
slaMs: [20.5]
domains:
- {name: a, kind: ran, minTargetMs: 1, maxTargetMs: 32, latency: x, cost: 100 - 2 * x}
- {name: b, kind: core, minTargetMs: 1, maxTargetMs: 32, latency: x, cost: 100 - x}`), "")
	if err != nil {
		t.Fatal(err)
	}
	if gap := gridGap(sc); math.Abs(gap-1) > 0.01 {
		t.Errorf("the gap is %v, want 1", gap)
	}
}
