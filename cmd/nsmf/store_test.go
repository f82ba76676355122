package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

func TestBackupAndCopyCommands(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	if err := os.WriteFile("nsmf.yaml", []byte("domains: [{name: ran, kind: ran, url: 'http://ran'}]\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	store, err := slicestore.Open(t.Context(), config.Store{URL: "sqlite:" + filepath.Join(dir, "nsmf.db")}, zap.NewNop())
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	if err := store.Write(t.Context(), func(tx *slicestore.Tx) error { return tx.InsertSlice(slice.Slice{ID: "robots"}, "") }); err != nil {
		t.Fatal(err)
	}
	expect := func(args, want string, fails bool) {
		t.Helper()
		var output strings.Builder
		root := newRootCommand()
		root.SetOut(&output)
		root.SetArgs(strings.Fields(args))
		err := root.Execute()
		if got := output.String() + fmt.Sprint(err); (err != nil) != fails || !strings.Contains(got, want) || strings.Contains(got, "hunter2") {
			t.Errorf("%s: got %.200q", args, got)
		}
	}
	expect("backup -c nsmf.yaml", "--out", true)
	expect("backup -c nsmf.yaml --out backup.db", "wrote backup.db", false)
	expect("backup -c nsmf.yaml --out backup.db", "--force", true)
	expect("backup -c nsmf.yaml --out backup.db --force", "wrote backup.db", false)
	expect("backup -c nsmf.yaml --out -", "SQLite format 3", false)
	expect("store copy backup.db postgres://nsmf:hunter2@localhost/nsmf", "--from", true)
	expect("store copy --from backup.db --config nsmf.yaml", "the target a PostgreSQL one", true)

	target := testenv.Postgres(t).NewDatabase(t)
	expect("store copy --from nsmf.db --to "+target, "in use", true)
	expect("store copy --from backup.db --to "+target, "slices 1 ", false)
	expect("store copy --from sqlite:backup.db --to "+target, "not empty", true)
}
