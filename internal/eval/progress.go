package eval

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"
)

// ShowProgress rewrites one line on a terminal. Elsewhere it adds a line now
// and then, and one at the end.
func ShowProgress(w io.Writer, label string) Progress {
	every, start, end := 5*time.Second, "", "\n"
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		every, start, end = 100*time.Millisecond, "\r", ""
	}
	began := time.Now()
	shown := began
	return func(done, total int64) {
		if done == total {
			end = "\n"
		} else if time.Since(shown) < every {
			return
		}
		shown = time.Now()
		fmt.Fprintf(w, "%s%s: %d%% of %d rounds, %.1f s%s", start, label, 100*done/total, total, time.Since(began).Seconds(), end)
	}
}
