package sweep

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const barWidth = 30

// ShowProgress draws a bar on a terminal until stop is called, which wipes it.
func (r *Runner) ShowProgress(terminal io.Writer) (stop func()) {
	quit := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		began, ticker, line := time.Now(), time.NewTicker(200*time.Millisecond), ""
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				line = fmt.Sprintf("%-*s", len(line), bar(r.Progress(), time.Since(began)))
				fmt.Fprint(terminal, "\r", line)
			case <-quit:
				fmt.Fprint(terminal, "\r", strings.Repeat(" ", len(line)), "\r")
				return
			}
		}
	})
	return func() {
		close(quit)
		drawing.Wait()
	}
}

func bar(done float64, took time.Duration) string {
	line := fmt.Sprintf("[%-*s] %3.0f%%", barWidth, strings.Repeat("=", int(done*barWidth)), 100*done)
	if done < 0.02 {
		return line
	}
	return fmt.Sprintf("%s  about %v left", line, time.Duration(float64(took)*(1-done)/done).Round(time.Second))
}
