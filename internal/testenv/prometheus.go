package testenv

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// Prometheus starts a real Prometheus on loopback for the length of the test,
// and returns its URL once it answers. It scrapes /metrics of each target, a
// URL or host:port. The first scrape comes some five seconds later.
func Prometheus(t testing.TB, scrapeInterval time.Duration, targets ...string) string {
	t.Helper()
	binary, err := exec.LookPath("prometheus")
	if err != nil {
		Missing(t, "needs prometheus on the PATH")
	}
	settings := fmt.Sprintf("global:\n  scrape_interval: %dms\nscrape_configs:\n- job_name: test\n  static_configs:\n  - targets:\n",
		scrapeInterval.Milliseconds())
	for _, target := range targets {
		if parsed, err := url.Parse(target); err == nil && parsed.Host != "" {
			target = parsed.Host
		}
		settings += fmt.Sprintf("    - %q\n", target)
	}
	dir, address := t.TempDir(), FreeAddr(t)
	settingsFile, logFile := filepath.Join(dir, "prometheus.yaml"), filepath.Join(dir, "log")
	must(t, os.WriteFile(settingsFile, []byte(settings), 0o600))
	log, err := os.Create(logFile)
	must(t, err)
	defer log.Close()

	server := exec.CommandContext(t.Context(), binary, "--config.file="+settingsFile,
		"--storage.tsdb.path="+filepath.Join(dir, "data"), "--web.listen-address="+address)
	server.Stderr = log
	must(t, server.Start())
	exited := make(chan struct{})
	go func() {
		_ = server.Wait() // It ends by being killed.
		close(exited)
	}()
	t.Cleanup(func() { <-exited })

	client := &http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}
	Eventually(t, "Prometheus is ready", func() bool {
		select {
		case <-exited:
			output, _ := os.ReadFile(logFile)
			t.Fatalf("Prometheus exited:\n%s", output)
		default:
		}
		reply, err := client.Get("http://" + address + "/-/ready")
		if err != nil {
			return false
		}
		defer reply.Body.Close()
		return reply.StatusCode == http.StatusOK
	})
	return "http://" + address
}
