package main

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
)

// printedOnce passes on each write, and waits until it is taken.
type printedOnce chan []byte

func (p printedOnce) Write(text []byte) (int, error) {
	p <- append([]byte(nil), text...)
	return len(text), nil
}

func TestSimPrintsAConfigurationThatReachesItsDomains(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	cmd, printed, done := newSimCommand(), make(printedOnce), make(chan error, 1)
	cmd.SetArgs(strings.Fields("--refuse --decision-epoch 5s --query-epoch 1s,2.5s,5s --round 0"))
	cmd.SetOut(printed)
	cmd.SetErr(io.Discard)
	go func() { done <- cmd.ExecuteContext(ctx) }()

	var text []byte
	select {
	case text = <-printed:
	case err := <-done:
		t.Fatal(err)
	}
	settings, err := config.Parse(text)
	if err != nil || len(settings.Domains) != 3 || settings.Domains[1].QueryEpoch != 2500*time.Millisecond {
		t.Fatalf("%v\n%s", err, text)
	}
	for _, domain := range settings.Domains {
		domain.Timeout = time.Minute
		client, err := nssmfclient.New(domain, nssmfclient.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for target, want := range map[int64]nssmfclient.ErrorKind{10_000: "", 100: nssmfclient.Refused} {
			if err := client.Create(ctx, nssmfclient.Subnet{ID: "a", Targets: [2]int64{target}}); nssmfclient.KindOf(err) != want {
				t.Errorf("%s, target %d: got %v, want kind %q", domain.Name, target, err, want)
			}
		}
		client.Close()
	}
	stop()
	if err := <-done; err != nil {
		t.Error(err)
	}
}

func TestSimNamesABadFlag(t *testing.T) {
	for args, want := range map[string]string{
		"--query-epoch 1s,1s":    "2 values for 3 domains",
		"--query-epoch 2s":       "shorter than domains[0].queryEpoch",
		"--decision-epoch 0s":    "must be positive",
		"--first-port 65535":     "--first-port",
		"--apply-delay -1s":      "--apply-delay",
		"--scenario absent.yaml": "absent.yaml",
	} {
		cmd := newSimCommand()
		cmd.SetArgs(strings.Fields(args))
		cmd.SetOut(io.Discard)
		cmd.SetErr(io.Discard)
		if err := cmd.ExecuteContext(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}
