package e2e

import (
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/odin-nsmf/nsmf/api"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// commandsOf joins a page's sh blocks, with the manual's address replaced by one that is free.
func commandsOf(t *testing.T, page, address string) (commands string) {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), page))
	if err != nil {
		t.Fatal(err)
	}
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		commands += block[1]
	}
	return strings.ReplaceAll(commands, "127.0.0.1:8080", address)
}

// shell runs a script that stops at its first failure. All that it starts ends with the test.
func shell(t *testing.T, dir, script string, env ...string) *process {
	t.Helper()
	for _, tool := range []string{"bash", "curl", "make"} {
		if _, err := exec.LookPath(tool); err != nil {
			testenv.Missing(t, "needs "+tool)
		}
	}
	cmd := exec.Command("bash", "-ec", script)
	cmd.Dir, cmd.SysProcAttr = dir, &syscall.SysProcAttr{Setpgid: true}
	cmd.Env = append(append(os.Environ(), "PATH="+binDir+":"+os.Getenv("PATH")), env...)
	p := start(t, cmd)
	t.Cleanup(func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) })
	return p
}

func TestTheTutorialRunsAsWritten(t *testing.T) {
	t.Parallel()
	address := testenv.FreeAddr(t)
	// The demo finds a free port by itself, but would try the default one first.
	script := strings.Replace(commandsOf(t, "docs/tutorial.md", address), "nsmf demo", "nsmf demo --listen 127.0.0.1:0", 1)
	p := shell(t, t.TempDir(), script, "NSMF_SERVER=http://"+address)
	if code := p.wait(t); code != 0 {
		t.Fatalf("exit code %d", code)
	}
	for _, want := range []string{"the radio fades", "Summary of", "robots", `"name":"cameras"`, "hopeless", "mine.yaml is valid"} {
		if !strings.Contains(p.printed(), want) {
			t.Errorf("the tutorial never printed %q", want)
		}
	}
}

func TestTheReadmeRunsAsWritten(t *testing.T) {
	t.Parallel()
	address := testenv.FreeAddr(t)
	lines := strings.Split(strings.TrimSpace(commandsOf(t, "README.md", address)), "\n")
	// The second command is the one that runs this test.
	if len(lines) < 3 || !strings.HasPrefix(lines[0], "make demo") || !strings.HasPrefix(lines[1], "make test") {
		t.Fatalf("the README's commands are %q", lines)
	}
	demo := shell(t, testenv.Root(t), lines[0], "DEMO_DIR="+t.TempDir(), "DEMO_FLAGS=--listen "+address)
	testenv.Eventually(t, "the demo runs", func() bool { return demo.hasExited() || strings.Contains(demo.printed(), "Round 0") })

	curl := shell(t, t.TempDir(), strings.Join(lines[2:], "\n"))
	var created api.Slice
	if code := curl.wait(t); code != 0 || json.Unmarshal([]byte(curl.printed()), &created) != nil || created.ID == "" {
		t.Fatalf("exit code %d: %s", code, curl.printed())
	}
	newClient(t, "http://"+address).await(t, created.ID, "the slice meets its SLA", func(s api.Slice) bool { return s.SLAStatus == "met" })
	// An interrupt lets the demo remove its store.
	_ = syscall.Kill(-demo.cmd.Process.Pid, syscall.SIGINT)
	demo.wait(t)
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	root := os.DirFS(testenv.Root(t))
	pages, err := fs.Glob(root, "docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	links, headings := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`(?m)^#+ (.*)$`)
	var listed []string
	for _, page := range append([]string{"README.md", "CONTRIBUTING.md"}, pages...) {
		text, err := fs.ReadFile(root, page)
		if err != nil {
			t.Fatal(err)
		}
		for _, link := range links.FindAllStringSubmatch(string(text), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if page == "README.md" {
				listed = append(listed, target)
			}
			_, err := fs.Stat(root, target)
			content, _ := fs.ReadFile(root, target)
			hasHeading := slices.ContainsFunc(headings.FindAllStringSubmatch(string(content), -1), func(heading []string) bool {
				return regexp.MustCompile(`[^a-z0-9-]`).ReplaceAllString(strings.ReplaceAll(strings.ToLower(heading[1]), " ", "-"), "") == link[2]
			})
			if err != nil || link[2] != "" && !hasHeading {
				t.Errorf("%s has a broken link: %s", page, link[0])
			}
		}
	}
	for _, page := range pages {
		if !slices.Contains(listed, page) {
			t.Errorf("the README does not list %s", page)
		}
	}
}
