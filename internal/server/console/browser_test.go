package console_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/odin-nsmf/nsmf/internal/testenv"
)

// patience only ends a test that hangs.
const patience = 2 * time.Minute

func startBrowser(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		testenv.Missing(t, "needs chromium on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.WindowSize(1280, 900), chromedp.WSURLReadTimeout(patience), chromedp.DisableGPU)
	// These keep the browser off the network.
	for _, flag := range []string{"disable-quic", "no-first-run", "disable-background-networking", "disable-component-update", "disable-sync"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	browser, cancel := chromedp.NewContext(allocator)
	t.Cleanup(cancel)
	if err := chromedp.Do(browser); err != nil {
		t.Fatal(err)
	}
	return browser
}

// tab is the console in a tab of its own, used as a person would.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// open fails the test at its end if the browser has logged an error that holds none of the expected texts.
func open(browser context.Context, t *testing.T, url string, expected ...string) tab {
	ctx, cancel := chromedp.NewContext(browser)
	messages := chromedp.Console(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			known := slices.ContainsFunc(expected, func(text string) bool { return strings.Contains(m.Text, text) })
			if !known && (m.Type == "error" || m.Type == chromedp.ConsoleException) {
				t.Errorf("the browser logged: %s (%s:%d)", m.Text, m.URL, m.Line+1)
			}
		}
	})
	t.Cleanup(func() {
		cancel()
		watching.Wait()
	})
	page := tab{t, ctx}
	page.do("open the console", chromedp.Navigate(url))
	return page
}

func (p tab) do(what string, steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		p.t.Fatalf("%s: %v\nThe page says:\n%s", what, err, p.text("body"))
	}
}

func evaluate[T any](p tab, expression string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression))
	if err != nil {
		p.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// until waits for a JavaScript condition.
func (p tab) until(condition string) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); !evaluate[bool](p, "Boolean("+condition+")"); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("gave up waiting for %s\nThe page says:\n%s", condition, p.text("body"))
		}
	}
}

func textOf(selector string) string {
	return fmt.Sprintf(`(document.querySelector(%q)?.innerText ?? "").replaceAll("\u00a0", " ")`, selector)
}

func (p tab) text(selector string) string { return evaluate[string](p, textOf(selector)) }

// see waits until an element shows a text.
func (p tab) see(selector, text string) {
	p.t.Helper()
	p.until(fmt.Sprintf("%s.includes(%q)", textOf(selector), text))
}

// gone waits until nothing matches a selector.
func (p tab) gone(selector string) {
	p.t.Helper()
	p.until(fmt.Sprintf("!document.querySelector(%q)", selector))
}

// press uses the keyboard on a button or a link, since live content may move from under the mouse.
func (p tab) press(label string) {
	p.t.Helper()
	p.until(fmt.Sprintf(`(() => {
		const all = (document.querySelector("dialog") ?? document).querySelectorAll("button, a, summary");
		const found = [...all].find((element) => element.innerText.trim() === %q);
		found?.focus();
		return found === document.activeElement;
	})()`, label))
	p.do("press "+label, chromedp.KeyEvent("\r"))
}

// fill types over what a field holds.
func (p tab) fill(selector, text string) {
	p.t.Helper()
	p.until(fmt.Sprintf(`((input) => (input?.focus(), input?.select(), input === document.activeElement))(document.querySelector(%q))`, selector))
	p.do("fill "+selector, chromedp.KeyEvent(text))
}

func named(field string) string { return fmt.Sprintf("input[name='%s']", field) }

// errorBeside selects the error that belongs to a field.
func errorBeside(field string) string { return ".field:has(" + named(field) + ") .error" }
