package console_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"go.uber.org/zap"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/demo"
	"github.com/odin-nsmf/nsmf/internal/service/servicetest"
)

const markup = `<img src=x onerror=alert(1)><b>&amp;`

func TestInBrowser(t *testing.T) {
	browser := startBrowser(t)
	t.Run("a slice from creation to deletion", func(t *testing.T) { sliceLife(browser, t) })
	t.Run("steering", func(t *testing.T) { steering(browser, t) })
	t.Run("a profile's warnings", func(t *testing.T) { profileWarnings(browser, t) })
	t.Run("a long list", func(t *testing.T) { longList(browser, t) })
	t.Run("tokens and roles", func(t *testing.T) { tokensAndRoles(browser, t) })
}

func sliceLife(browser context.Context, t *testing.T) {
	page := open(browser, t, startDemo(t))
	page.see(".slas", "1 of 1 slice within the SLA")

	page.press("New slice")
	page.fill(named("name"), markup)
	page.fill(named("profile.dLLatency"), "40")
	page.until(`document.querySelector(".preview .status")`)
	page.press("Create slice")
	page.see("h1", markup)
	page.see(".named", "Met")

	// The first domain's area, not just its columns, fills a good part of the chart.
	page.until(painted(".chart.latency") + " > 0.05")
	page.until(painted(".chart.targets") + " > 0.05")
	page.until(painted(".chart.costs") + " > 0")
	page.until(`document.querySelectorAll(".chart.curve canvas").length === 6 && ` + painted(".chart.curve") + " > 0")

	fadeUntilAlarm(page)
	page.press("Without learning")
	// It "rose", or at a target that is new, it "was" more than expected.
	page.see(".decisions", "ran latency ")
	page.see(".named", "Met")

	page.press("Overview")
	page.see(".slices", markup)
	page.see(".latest-alarms", markup)
	if evaluate[bool](page, `Boolean(document.querySelector("main img, main b"))`) {
		t.Error("the slice's name became markup")
	}

	page.press(markup)
	page.press("Delete")
	page.see("dialog", markup)
	page.press("Delete slice")
	page.see(".slas", "of 1 slice")
	page.until(`document.querySelectorAll(".slices tbody tr").length === 1`)
}

// fadeUntilAlarm leaves the radio faded and its target tightened. A slice that has just
// moved may repair a fade from one sample, before the monitor is sure, so it tries again.
func fadeUntilAlarm(page tab) {
	const radioTarget = `parseFloat(document.querySelector(".card.shares tbody td").innerText)`
	for range 8 {
		// Only a slice that uses most of its SLA is breached by a fade.
		page.until(radioTarget + ` > 21 && parseFloat(document.querySelector(".figure").innerText) > 36`)
		page.press("Fade the radio")
		page.until(`document.querySelector("#demo [aria-checked=true]")`)
		page.until(radioTarget + " < 17")
		if strings.Contains(page.text(".slice-alarms"), "SLA breached") {
			return
		}
		page.press("Fade the radio")
		page.gone("#demo [aria-checked=true]")
	}
	page.t.Fatalf("no fade raised an alarm\nThe page says:\n%s", page.text("body"))
}

// painted is the share of a chart's pixels that have a colour other than grey.
func painted(chart string) string {
	return fmt.Sprintf(`((canvas) => {
		if (!canvas) return 0;
		const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
		let n = 0;
		for (let i = 0; i < data.length; i += 4) n += data[i + 2] - data[i] > 40;
		return 4 * n / data.length;
	})(document.querySelector(%q))`, chart+" canvas")
}

func steering(browser context.Context, t *testing.T) {
	rig := servicetest.Start(t)
	page := open(browser, t, rig.URL, "status of 400", "status of 404")
	page.see(".slices", "There is no slice yet")

	page.press("New slice")
	page.fill(named("profile.dLLatency"), "-3")
	page.press("Create slice")
	page.until(textOf(errorBeside("profile.dLLatency")))
	page.fill(named("profile.dLLatency"), "30")
	page.fill(named("profile.dLReliability"), "99.9")
	page.press("Create slice")
	page.see("main", "Reliability is unverified. No loss is reported by ran, transport, core")

	page.press("Change SLA")
	page.fill(named("profile.dLLatency"), "36")
	page.press("Apply")
	page.see(".figures", "36 ms")

	page.press("Pin split")
	for domain, target := range map[string]string{"ran": "40", "transport": "10", "core": "none"} {
		page.fill(named("dl."+domain), target)
	}
	page.press("Pin")
	page.see(errorBeside("dl.core"), "Must be above 0")
	page.fill(named("dl.core"), "5")
	page.do("force the pin", chromedp.Click(chromedp.CSS(named("force"))))
	page.press("Pin")
	page.see("main", "Pinned. The downlink split is set by hand")
	page.see(".named", "Breached")
	// A change of severity takes an acknowledgement back.
	page.see(".slice-alarms", "critical, open")
	page.press("Acknowledge")
	page.see(".slice-alarms", "acknowledged")
	page.press("Unpin")
	page.see(".named", "Met")

	page.press("Lock")
	page.press("Lock slice")
	page.see(".named", "Locked")
	page.see(".figures", "No recent measurement")
	page.press("Unlock")
	page.see(".named", "Met")

	page.press("Overview")
	page.press("Freeze")
	page.fill(named("reason"), markup)
	page.press("Freeze pushes")
	page.see("#banners", markup)
	page.press("Resume pushes")
	page.gone("#banners .notice")

	page.do("follow an old link", chromedp.Evaluate[chromedp.Void](`location.hash = "#/slices/absent"`))
	page.see("main", "There is no such slice")
}

func profileWarnings(browser context.Context, t *testing.T) {
	rig := servicetest.Start(t)
	createWith(t, rig.URL, "", "robots", `{"dLLatency": 30, "uLReliability": 99.9, "<b>tier</b>": 1}`)
	page := open(browser, t, rig.URL)
	page.press("robots")
	page.see("main", "Note on the profile. uLReliability is passed to RAN and core, but is not monitored")
	page.see("main", "Note on the profile. Unknown attributes are kept, but not acted on")
	page.see("main", "<b>tier</b>")
	if evaluate[bool](page, `Boolean(document.querySelector("main b, .notice.bad, .notice.warn"))`) {
		t.Error("a warning became markup, or looks like trouble")
	}
}

func longList(browser context.Context, t *testing.T) {
	slow := func(cfg *config.Config) {
		cfg.Decomposition.DecisionEpoch = 500 * time.Millisecond
		for i := range cfg.Domains {
			cfg.Domains[i].QueryEpoch = 250 * time.Millisecond
		}
	}
	rig := servicetest.Start(t, slow)
	for i := range 25 {
		create(t, rig.URL, "", fmt.Sprintf("line-%02d", i))
	}
	page := open(browser, t, rig.URL, "net::ERR_")
	rows := func(n int) string {
		return fmt.Sprintf(`document.querySelectorAll(".slices tbody tr").length === %d`, n)
	}
	page.see(".slas", "25 of 25")
	page.until(rows(20))
	page.press("Next")
	page.see(".pager", "Page 2")
	page.until(rows(5))

	// Updates leave alone what is typed, the focus and a selection.
	page.fill(".filters input", "LINE-1")
	page.until(rows(10))
	create(t, rig.URL, "", "line-1a")
	page.until(rows(11))
	if got := evaluate[string](page, "document.activeElement.value"); got != "LINE-1" {
		t.Errorf("after an update, the focused field holds %q", got)
	}
	page.until(`((link) => (link.focus(), getSelection().selectAllChildren(link), true))([...document.links].find((a) => a.innerText === "line-13"))`)
	create(t, rig.URL, "", "line-1b")
	page.until(rows(12))
	if got := evaluate[string](page, "`${document.activeElement.innerText} ${getSelection()}`"); got != "line-13 line-13" {
		t.Errorf("after an update, focus and selection are %q", got)
	}

	page.do("narrow the window", chromedp.EmulateViewport(360, 700))
	page.until("innerWidth === 360 && document.documentElement.scrollWidth <= 360")

	rig.Stop()
	page.see("#banners", "Disconnected")
	cfg := rig.Config
	cfg.Server.Listen = strings.TrimPrefix(rig.URL, "http://")
	servicetest.StartOn(t, rig.Network, cfg)
	page.gone("#banners .notice")
}

func tokensAndRoles(browser context.Context, t *testing.T) {
	const readerToken, writerToken = "reader-token-for-this-test", "writer-token-for-this-test"
	t.Setenv("CONSOLE_READER", readerToken)
	t.Setenv("CONSOLE_WRITER", writerToken)
	rig := servicetest.Start(t, func(cfg *config.Config) {
		cfg.Auth.Tokens = []config.Token{
			{Name: "wallboard", Role: config.Reader, Token: config.Secret{Env: "CONSOLE_READER"}},
			{Name: "operator", Role: config.Writer, Token: config.Secret{Env: "CONSOLE_WRITER"}},
		}
	})
	create(t, rig.URL, writerToken, "robots")
	page := open(browser, t, rig.URL, "status of 401")
	signIn := func(token string) {
		page.fill(named("token"), token)
		page.press("Sign in")
	}

	signIn("not-the-token")
	page.until(textOf(errorBeside("token")))

	signIn(readerToken)
	page.see("#header", "wallboard · read-only")
	page.see(".slas", "of 1 slice")
	const actions = `document.querySelectorAll(".actions button, .notice button, .alarms button, .switch").length`
	onOverview := evaluate[int](page, actions)
	page.press("robots")
	page.see("h1", "robots")
	if onSlice := evaluate[int](page, actions); onOverview+onSlice > 0 {
		t.Errorf("a reader has %d actions on the overview and %d on a slice", onOverview, onSlice)
	}

	page.press("Sign out")
	page.see("h1", "Sign in")
	if stored := evaluate[int](page, "sessionStorage.length"); stored > 0 {
		t.Error("signing out left the token in the tab")
	}
	signIn(writerToken)
	page.see(".actions", "Delete")
}

func create(t *testing.T, url, token, name string) {
	t.Helper()
	createWith(t, url, token, name, `{"dLLatency": 30}`)
}

func createWith(t *testing.T, url, token, name, profile string) {
	t.Helper()
	body := fmt.Sprintf(`{"name": %q, "profile": %s}`, name, profile)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url+"/api/v1/slices", strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusCreated {
		t.Fatalf("create %s: %s", name, response.Status)
	}
}

// startDemo plays a scenario without changes, so that any fade is the viewer's.
func startDemo(t *testing.T) (url string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		opts := demo.Options{ScenarioFile: "testdata/steady.yaml", Epoch: 100 * time.Millisecond, Out: io.Discard, Log: zap.NewNop()}
		if _, err := demo.Run(ctx, listener, opts); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() {
		cancel()
		running.Wait()
	})
	return "http://" + listener.Addr().String()
}
