package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"
)

const oneDomain = "domains:\n  - {name: ran, kind: ran, url: 'http://127.0.0.1:9001'}\n"

func writeFile(t *testing.T, folder, name, text string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t *testing.T, text string, args ...string) (Config, error) {
	t.Helper()
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	AddFlags(flags)
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	return Load(writeFile(t, t.TempDir(), "nsmf.yaml", text), flags)
}

func mustParse(t *testing.T, text string) Config {
	t.Helper()
	c, err := Parse([]byte(text))
	if err != nil {
		t.Fatalf("%s\n%v", text, err)
	}
	return c
}

func TestOnlyDomainsAreRequired(t *testing.T) {
	want := Default()
	want.Domains = []Domain{DefaultDomain("ran", RAN, "http://127.0.0.1:9001")}
	if diff := cmp.Diff(want, mustParse(t, oneDomain)); diff != "" {
		t.Error(diff)
	}
	if err := want.Validate(); err != nil {
		t.Error(err)
	}
}

func TestAFileMeansTheSameHoweverSaved(t *testing.T) {
	const text = `
server:
  listen: 127.0.0.1:8080     # API
store:
  url: sqlite:nsmf.db
decomposition:
  policy: odin-safe
  decisionEpoch: 10s
slices: {mcc: 001, mnc: 01}
domains:
  - name: ran
    kind: ran
    url: http://127.0.0.1:9001
    queryEpoch: 1s
    costWeight: 1
    minTargetMs: 0.5
    maxTargetMs: 100
`
	want := Default()
	want.Domains = []Domain{DefaultDomain("ran", RAN, "http://127.0.0.1:9001")}
	want.Domains[0].MinTargetMs, want.Domains[0].MaxTargetMs = 0.5, 100
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	respelled := strings.NewReplacer("server", "SERVER", "queryEpoch: 1s", "queryepoch: 1000 ms", "kind: ran", "Kind: RAN",
		"9001", "9001/", "0.5", `"0.5"`, "sqlite:", "sqlite://", "001, mnc: 01", "1, mnc: 1").Replace(text)
	for _, saved := range []string{text, "\uFEFF" + text, utf16, respelled} {
		if diff := cmp.Diff(want, mustParse(t, saved)); diff != "" {
			t.Errorf("%q\n%s", saved, diff)
		}
	}
}

func TestDefaultEpochsFitTheOnesGiven(t *testing.T) {
	for _, c := range []struct {
		text            string
		decision, query time.Duration
	}{
		{oneDomain + "decomposition: {decisionEpoch: 10ms}", 10 * time.Millisecond, 10 * time.Millisecond},
		{oneDomain + "decomposition: {decisionEpoch: 200ms}", 200 * time.Millisecond, 100 * time.Millisecond},
		{oneDomain + "decomposition: {decisionEpoch: 1m}", time.Minute, time.Second},
		{oneDomain + "  - {name: sat, kind: transport, url: 'http://sat', queryEpoch: 30s}", 30 * time.Second, time.Second},
	} {
		if got := mustParse(t, c.text); got.Decomposition.DecisionEpoch != c.decision || got.Domains[0].QueryEpoch != c.query {
			t.Errorf("%s: epochs are %v and %v", c.text, got.Decomposition.DecisionEpoch, got.Domains[0].QueryEpoch)
		}
	}
}

func TestRecipientsDefaultToLoopbackOnlyOnLoopback(t *testing.T) {
	const loopback = "localhost 127.0.0.0/8 ::1/128"
	for text, want := range map[string]string{
		"server: {listen: 'localhost:80'}":                    loopback,
		"server: {listen: '[::1]:80'}":                        loopback,
		"server: {listen: ':80', allowUnauthenticated: true}": "",
		"notifications: {allow: []}":                          "",
		"notifications: {allow: [oss, 'oss:80', 10.0.0.0/8]}": "oss oss:80 10.0.0.0/8",
	} {
		if got := strings.Join(mustParse(t, oneDomain+text).Notifications.Allow, " "); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestFlagsOutrankVariablesWhichOutrankTheFile(t *testing.T) {
	for name, value := range map[string]string{
		"NSMF_SERVER_LISTEN": "127.0.0.1:2", "NSMF_LOG_LEVEL": "warn", "NSMF_LOG_FORMAT": "",
		"NSMF_DECOMPOSITION_DECISIONEPOCH": "100ms", "NSMF_STORE_SAVE_INTERVAL": "7s",
		"NSMF_NOTIFICATIONS_ALLOW": "oss, [::1]:80", "NSMF_DOMAINS_RAN_URL": "http://elsewhere",
		"NSMF_DOMAINS_RAN_REFUSALCODES": "[409,422]", "NSMF_DOMAINS_RAN_AUTH_BEARER": "hunter2",
		// Kubernetes, the client and tests set these.
		"NSMF_PORT": "tcp://10.0.0.1:80", "NSMF_SERVICE_HOST": "10.0.0.1", "NSMF_METRICS_PORT": "tcp://10.0.0.1:80",
		"NSMF_SERVER": "http://nsmf", "NSMF_TOKEN": "t", "NSMF_TEST_DATA": "data", "NSMF_STORE": "x", "NSMF_DOMAINS": "x",
	} {
		t.Setenv(name, value)
	}
	got, err := load(t, oneDomain+"server: {listen: '127.0.0.1:1', profiling: true}\nlog: {level: debug, format: console}",
		"--log-level=error", "--store=sqlite:flag.db")
	if err != nil {
		t.Fatal(err)
	}
	want := Default()
	want.Server.Listen, want.Server.Profiling = "127.0.0.1:2", true
	want.Log = Log{Level: "error", Format: "console"}
	want.Store.URL, want.Store.SaveInterval = "sqlite:flag.db", 7*time.Second
	want.Decomposition.DecisionEpoch = 100 * time.Millisecond
	want.Notifications.Allow = []string{"oss", "[::1]:80"}
	ran := DefaultDomain("ran", RAN, "http://elsewhere")
	ran.QueryEpoch, ran.RefusalCodes, ran.Auth.Bearer = 50*time.Millisecond, []int{409, 422}, Secret{Env: "NSMF_DOMAINS_RAN_AUTH_BEARER"}
	want.Domains = []Domain{ran}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestABadOverrideNamesItself(t *testing.T) {
	t.Setenv("NSMF_STORE_SAVEINTERVAL", "30")
	_, err := load(t, oneDomain, "--policy=best")
	wantProblems(t, err, "store.saveInterval: 30 needs a unit, as in 30s or 30ms (set by NSMF_STORE_SAVEINTERVAL)", `not "best" (set by --policy)`)
}

func TestAMistypedVariableIsAnError(t *testing.T) {
	t.Setenv("NSMF_STORE_URI", "sqlite:other.db")
	t.Setenv("NSMF_STORE_PASSWD", "named by the file")
	t.Setenv("NSMF_STORE_PORT", "tcp://10.0.0.1:5432")
	_, err := load(t, oneDomain+"auth: {tokens: [{name: a, role: read, token: {env: NSMF_STORE_PASSWD}}]}")
	wantProblems(t, err, "NSMF_STORE_URI: unknown variable; the nearest known one is NSMF_STORE_URL")
	if strings.Count(err.Error(), "unknown variable") != 1 {
		t.Error(err)
	}
}

func TestAMisplacedKeyIsShownItsPlace(t *testing.T) {
	_, err := load(t, oneDomain+"decisionEpoch: 5s\nserver.listen: 127.0.0.1:1\n")
	wantProblems(t, err, "nearest known key is decomposition.decisionEpoch: indent decisionEpoch under decomposition",
		"nearest known key is server.listen: indent listen under server")
}

func TestRelativePathsStartAtTheFile(t *testing.T) {
	t.Setenv("NSMF_NOTIFICATIONS_CAFILE", "env.pem")
	folder := t.TempDir()
	got, err := Load(writeFile(t, folder, "nsmf.yaml", oneDomain+`
server: {tls: {certFile: tls/cert.pem, keyFile: /etc/key.pem}}
auth: {tokens: [{name: oss, role: write, token: {file: ../token}}]}`), nil)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"sqlite:" + filepath.Join(folder, "nsmf.db"), filepath.Join(folder, "tls", "cert.pem"), "/etc/key.pem", filepath.Join(folder, "..", "token"), "env.pem"}
	if diff := cmp.Diff(want, []string{got.Store.URL, got.Server.TLS.CertFile, got.Server.TLS.KeyFile, got.Auth.Tokens[0].Token.File, got.Notifications.CAFile}); diff != "" {
		t.Error(diff)
	}
}

func TestCheckFiles(t *testing.T) {
	folder := t.TempDir()
	writeFile(t, folder, "token", "\uFEFFs3cret\r\n")
	c, err := Load(writeFile(t, folder, "nsmf.yaml", oneDomain+`
server: {tls: {certFile: token, keyFile: token, clientCAFile: token}}
notifications: {caFile: absent}
auth:
  tokens:
    - {name: a, role: read, token: {file: token}}
    - {name: b, role: read, token: {env: NSMF_TEST_UNSET}}`), nil)
	if err != nil {
		t.Fatal(err)
	}
	if token, err := c.Auth.Tokens[0].Token.Read(); token != "s3cret" {
		t.Errorf("read %q, %v", token, err)
	}
	wantProblems(t, c.CheckFiles(), "server.tls: certFile and keyFile", "holds no PEM certificate",
		"auth.tokens[1].token: read secret: variable NSMF_TEST_UNSET is empty", "notifications.caFile: open")
}
