package e2e

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
	"github.com/odin-nsmf/nsmf/internal/sim"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// binDir holds the binaries that TestMain builds.
var binDir string

func TestMain(m *testing.M) {
	os.Exit(buildAndRun(m))
}

func buildAndRun(m *testing.M) int {
	var err error
	if binDir, err = os.MkdirTemp("", "nsmf-e2e"); err != nil {
		fmt.Println(err)
		return 1
	}
	defer os.RemoveAll(binDir)
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", binDir+"/", "../../cmd/...")
	if out, err := build.CombinedOutput(); err != nil {
		fmt.Printf("build: %v\n%s", err, out)
		return 1
	}
	return m.Run()
}

func binary(name string) string { return filepath.Join(binDir, name) }

// process is a program that a test has started. It is killed when the test ends.
type process struct {
	cmd    *exec.Cmd
	exited chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

func start(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{cmd: cmd, exited: make(chan struct{})}
	if cmd.Stderr = p; cmd.Stdout == nil {
		cmd.Stdout = p
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait()
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		if out := p.printed(); t.Failed() {
			t.Logf("%s printed:\n%s", strings.Join(cmd.Args, " "), out[max(0, len(out)-4000):])
		}
	})
	return p
}

func (p *process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(b)
}

func (p *process) printed() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

func (p *process) signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) }

// kill is kill -9.
func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.exited
}

// stop sends SIGTERM, and expects a clean exit.
func (p *process) stop(t *testing.T) {
	t.Helper()
	p.signal(syscall.SIGTERM)
	if code := p.wait(t); code != 0 {
		t.Fatalf("exit code %d after SIGTERM", code)
	}
}

func (p *process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

func (p *process) wait(t *testing.T) (exitCode int) {
	t.Helper()
	testenv.Eventually(t, "the process exits", p.hasExited)
	return p.cmd.ProcessState.ExitCode()
}

// writeConfig writes a configuration with short epochs for a network. Its
// store is beside it, unless more, which is further YAML, names another.
func writeConfig(t *testing.T, network *sim.Network, more string) (path string) {
	t.Helper()
	text := fmt.Sprintf("decomposition: {decisionEpoch: %s}\n%s\ndomains:\n", servicetest.DecisionEpoch, more)
	for _, d := range network.Domains() {
		text += fmt.Sprintf("  - {name: %s, kind: %s, url: %q, queryEpoch: %s}\n", d.Name, d.Kind, d.URL, servicetest.QueryEpoch)
	}
	path = filepath.Join(t.TempDir(), "nsmf.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// server is a running nsmf serve, with a client for it.
type server struct {
	*process
	client
}

// serve starts nsmf serve on a free port, and waits until it is ready.
func serve(t *testing.T, configPath string, flags ...string) *server {
	t.Helper()
	return serveWith(t, exec.Command(binary("nsmf"), append([]string{"serve", "--config", configPath, "--listen", "127.0.0.1:0"}, flags...)...))
}

func serveWith(t *testing.T, cmd *exec.Cmd) *server {
	t.Helper()
	s := &server{process: start(t, cmd)}
	testenv.Eventually(t, "the service listens", func() bool {
		if s.hasExited() {
			t.Fatal("the service exited")
		}
		_, rest, found := strings.Cut(s.printed(), `"listen":"`)
		address, _, whole := strings.Cut(rest, `"`)
		s.client = newClient(t, "http://"+address)
		return found && whole
	})
	testenv.Eventually(t, "the service is ready", func() bool {
		reply, err := s.GetReadinessWithResponse(t.Context())
		return err == nil && reply.StatusCode() == http.StatusOK
	})
	return s
}
