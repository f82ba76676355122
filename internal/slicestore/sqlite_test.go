package slicestore

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/odin-nsmf/nsmf/internal/slice"
)

func fileSize(t testing.TB, path string) int64 {
	t.Helper()
	info, err := os.Stat(path)
	must(t, err)
	return info.Size()
}

func TestOddPaths(t *testing.T) {
	for _, name := range []string{"with space.db", "what?mode=memory", "#1.db", "100%25 %zz.db", "missing/folder/ü.db"} {
		path := filepath.Join(t.TempDir(), name)
		must(t, insert(open(t, "sqlite://"+path), newSlice(1), ""))
		if fileSize(t, path+"-wal") == 0 {
			t.Errorf("%s was not written", name)
		}
		must(t, Backup(t.Context(), "sqlite:"+path, path+" ?#%41", false))
		wantEqual(t, count(t, open(t, "sqlite:"+path+" ?#%41"), "slices"), 1)
	}
}

func TestOpenExplains(t *testing.T) {
	text := filepath.Join(t.TempDir(), "notes.txt")
	must(t, os.WriteFile(text, []byte(strings.Repeat("not a store\n", 100)), 0o600))
	for url, words := range map[string]string{
		"nsmf.db":                "must be sqlite:FILE",
		"sqlite:":                "must be sqlite:FILE",
		"sqlite::memory:":        "name a file",
		"sqlite:" + t.TempDir():  "is a folder",
		"sqlite:" + text:         "not a database",
		"sqlite:" + text + "/db": "not a directory",
	} {
		wantMention(t, openError(url), words)
	}
}

func TestOneProcessAtATime(t *testing.T) {
	// The test runs itself as the other process.
	if url := os.Getenv("NSMF_TEST_HOLD_STORE"); url != "" {
		must(t, insert(open(t, url), newSlice(1), ""))
		fmt.Println("holding")
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	dir := t.TempDir()
	path, backup := filepath.Join(dir, "nsmf.db"), filepath.Join(dir, "backup.db")
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestOneProcessAtATime$")
	child.Env = append(os.Environ(), "NSMF_TEST_HOLD_STORE=sqlite:"+path)
	_, err := child.StdinPipe()
	must(t, err)
	output, err := child.StdoutPipe()
	must(t, err)
	must(t, child.Start())
	line, _ := bufio.NewReader(output).ReadString('\n')
	wantEqual(t, line, "holding\n")

	must(t, os.Symlink(path, filepath.Join(dir, "link.db")))
	wantMention(t, openError("sqlite:"+path), "in use by another")
	wantMention(t, openError("sqlite:"+filepath.Join(dir, "link.db")), "in use by another")
	must(t, Backup(t.Context(), "sqlite:"+path, backup, false))

	must(t, child.Process.Kill())
	_ = child.Wait()
	// A restore that forgets the crash's log.
	copyFile(t, path+"-wal", backup+"-wal")
	wantMention(t, openError("sqlite:"+backup), "remove backup.db-wal")
	must(t, os.Remove(backup+"-wal"))
	for _, file := range []string{path, backup} {
		wantEqual(t, count(t, open(t, "sqlite:"+file), "slices"), 1)
	}
}

func TestBurstSharesCommits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := open(t, sqliteURL(t))
		const burst = 100
		busy := make(chan struct{})
		var running sync.WaitGroup
		running.Go(func() { _ = s.Write(t.Context(), func(*Tx) error { <-busy; return nil }) })
		synctest.Wait()

		impatient, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		wantError(t, s.Write(impatient, func(*Tx) error { panic("ran after its caller left") }), context.DeadlineExceeded)
		wantError(t, insert(s, newSlice(burst), ""), ErrUnavailable)

		for n := range burst {
			running.Go(func() { _ = insert(s, newSlice(n), "") })
		}
		synctest.Wait()
		close(busy)
		running.Wait()
		synctest.Wait()
		wantEqual(t, count(t, s, "slices"), burst)
		wantEqual(t, s.groupsDone.Load(), 2)
	})
}

func TestFullOrReadOnlyDisk(t *testing.T) {
	for name, pragmas := range map[string][2]string{
		"full":      {"max_page_count = 1", "max_page_count = 1000000"},
		"read-only": {"query_only = 1", "query_only = 0"},
	} {
		t.Run(name, func(t *testing.T) {
			s := open(t, sqliteURL(t))
			set := func(pragma string) {
				apply(t, s, func(tx *Tx) []error { tx.queue("PRAGMA " + pragma); return []error{tx.failure} })
			}
			must(t, insert(s, newSlice(1), ""))
			big := newSlice(2)
			big.Cause = strings.Repeat("x", 1<<16)
			set(pragmas[0])
			wantError(t, insert(s, big, ""), ErrUnavailable)
			wantEqual(t, listIDs(t, s, Query{}), []string{sliceID(1)})
			set(pragmas[1])
			must(t, insert(s, big, ""))
			wantEqual(t, count(t, s, "state_counts WHERE slices = 2"), 1)
		})
	}
}

func TestFileLevelsOff(t *testing.T) {
	const live, rounds = 40, 8
	s := open(t, sqliteURL(t))
	var pages [rounds]int
	for round := range rounds {
		apply(t, s, func(tx *Tx) (errs []error) {
			for n := round * live; n < (round+1)*live; n++ {
				errs = append(errs, tx.InsertSlice(newSlice(n), sliceID(n)), tx.SaveModels(sliceID(n), [2][]byte{make([]byte, 1000)}),
					tx.AddDecisions(sliceID(n), []slice.Decision{newDecision(1)}), tx.RemoveSlice(sliceID(n-live), moment()))
			}
			return errs
		})
		must(t, s.prune(moment()))
		pages[round] = count(t, s, "dbstat")
	}
	if pages[rounds-1] > pages[1]+pages[1]/10 {
		t.Errorf("pages in use after each round: %v", pages)
	}
}

func TestLogShrinksAfterALongRead(t *testing.T) {
	s := open(t, sqliteURL(t))
	e := s.engine.(*sqliteEngine)
	must(t, insert(s, newSlice(0), ""))
	e.maxWALBytes = fileSize(t, e.path+"-wal")
	must(t, s.reader(t.Context()).each(pingQuery, nil, func(row) error { return insert(s, newSlice(1), "") }))
	if fileSize(t, e.path+"-wal") <= e.maxWALBytes {
		t.Fatal("the log did not grow under a reader")
	}
	e.lastWALReset = time.Time{}
	must(t, insert(s, newSlice(2), ""))
	wantEqual(t, fileSize(t, e.path+"-wal"), 0)
}

func TestBackupIsOneMoment(t *testing.T) {
	url, out := sqliteURL(t), filepath.Join(t.TempDir(), "backup.db")
	s := open(t, url)
	must(t, insert(s, newSlice(0), ""))
	writing, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	writer.Go(func() {
		for n := 1; writing.Err() == nil; n++ {
			_ = insert(s, newSlice(n), "")
		}
	})
	var stream bytes.Buffer
	err := errors.Join(Backup(t.Context(), url, out, false), StreamBackup(t.Context(), url, &stream))
	stop()
	writer.Wait()
	must(t, errors.Join(err, os.WriteFile(out+".streamed", stream.Bytes(), 0o600)))
	for _, path := range []string{out, out + ".streamed"} {
		restored := open(t, "sqlite:"+path)
		totals, err := restored.Totals(t.Context())
		must(t, err)
		n := max(1, count(t, restored, "slices"))
		wantEqual(t, []int{count(t, restored, "identities"), count(t, restored, "models"), totals.ByState[slice.Provisioning]}, []int{n, n, n})
	}
}

func TestBackupHarmsNoFile(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	path, out := filepath.Join(t.TempDir(), "nsmf.db"), filepath.Join(dir, "backup.db")
	url := "sqlite:" + path
	wantMention(t, Backup(ctx, url, out, false), "there is no store")
	wantMention(t, Backup(ctx, "postgres://nsmf@localhost/nsmf", out, false), "pg_dump")
	open(t, url)
	wantMention(t, Backup(ctx, url, path, true), "part of the store")
	wantMention(t, Backup(ctx, url, path+"-wal", true), "part of the store")
	wantMention(t, Backup(ctx, url, dir, true), "name a file")
	wantError(t, Backup(ctx, url, filepath.Join(dir, "missing", "backup.db"), true), fs.ErrNotExist)

	must(t, os.WriteFile(out, []byte("earlier"), 0o600))
	wantError(t, Backup(ctx, url, out, false), fs.ErrExist)
	wantError(t, publish(path, out, false), fs.ErrExist)
	wantMention(t, Backup(ctx, "sqlite:"+out, out+"2", false), "cannot be read as a store")
	interrupted, cancel := context.WithCancel(ctx)
	cancel()
	wantError(t, Backup(interrupted, url, out, true), context.Canceled)
	wantEqual(t, fileSize(t, out), int64(len("earlier")))

	must(t, Backup(ctx, url, out, true))
	left, err := os.ReadDir(dir)
	must(t, err)
	wantEqual(t, len(left), 1)
	must(t, openError("sqlite:"+out))
}
