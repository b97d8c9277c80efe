package logging

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
)

func TestBlockedReaderHoldsNothingUpAndLearnsWhatItMissed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const lines = 50
		r, w := io.Pipe()
		log, flush := New(w, zap.InfoLevel, true)
		for i := range lines {
			log.Info(fmt.Sprint(i), zap.String("padding", strings.Repeat("x", maxBacklog/10)))
		}
		began := time.Now()
		if flush(); time.Since(began) != flushLimit {
			t.Errorf("the exit waited %s", time.Since(began))
		}

		go func() {
			flush()
			w.Close()
		}()
		read, dropped := 0, 0
		for in := json.NewDecoder(r); in.More(); {
			var line struct {
				Msg     string
				Dropped int `json:"lines-dropped"`
			}
			if err := in.Decode(&line); err != nil {
				t.Fatal(err)
			}
			if dropped += line.Dropped; line.Msg == fmt.Sprint(read+dropped) {
				read++
			}
		}
		if dropped == 0 || read+dropped != lines {
			t.Errorf("read %d lines in order, and was told of %d dropped", read, dropped)
		}
	})
}
