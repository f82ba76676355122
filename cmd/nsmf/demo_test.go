package main

import (
	"net"
	"strings"
	"testing"
)

// runDemo takes busy for the default address, so that the test needs no fixed port.
func runDemo(t *testing.T, busy string, args ...string) (string, error) {
	var out strings.Builder
	cmd := newDemoCommand()
	if err := cmd.Flags().Lookup("listen").Value.Set(busy); err != nil {
		t.Fatal(err)
	}
	cmd.SetOut(&out)
	cmd.SetErr(&out)
	cmd.SetArgs(args)
	err := cmd.ExecuteContext(t.Context())
	return out.String(), err
}

func TestDemoMovesOnlyFromTheDefaultAddress(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	busy := listener.Addr().String()

	out, err := runDemo(t, busy, "--rounds=2", "--epoch=20ms")
	if err != nil || !strings.Contains(out, busy+" is taken") || !strings.Contains(out, "Summary of 2 rounds") {
		t.Errorf("with the default taken: %v\n%s", err, out)
	}
	for _, arg := range []string{"--listen=" + busy, "--listen=", "--epoch=1ms", "--rounds=-1", "--duration=-1s"} {
		flag, _, _ := strings.Cut(arg, "=")
		if _, err := runDemo(t, busy, arg); err == nil || !strings.HasPrefix(err.Error(), flag+":") {
			t.Errorf("%s: got %v, want an error that names the flag", arg, err)
		}
	}
}
