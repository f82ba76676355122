// Package testenv gives tests the real parts that they need: outside data,
// servers and certificates.
package testenv

import (
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// Missing skips a test that lacks something, and says what. In CI it fails instead.
func Missing(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(why)
	}
	t.Skip(why)
}

// Root is the module's folder.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
}

// Data is the path of a file or folder of outside data, under NSMF_TEST_DATA.
// A relative NSMF_TEST_DATA starts at the module's folder.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("NSMF_TEST_DATA")
	if dir == "" {
		dir = filepath.Join("..", "shared")
	}
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(Root(t), dir)
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "needs "+name+" in the folder that NSMF_TEST_DATA names")
	}
	return path
}

// Eventually waits until done reports true. Its deadline only ends a test
// that hangs: it is no measure of speed.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(2 * time.Minute)
	for pause := 5 * time.Millisecond; !done(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(pause)
	}
}

// FreeAddr is a loopback address on which nothing listens now.
func FreeAddr(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}
