// Package logging makes the log of a long-running command, which never holds up its caller.
package logging

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

const (
	// burst is how often a message is logged in a second, before only one in that many is.
	burst = 100
	// maxBacklog is how many bytes may wait for the log's reader.
	maxBacklog = 1 << 20
	// flushLimit is how long the last lines may delay the exit.
	flushLimit = 2 * time.Second
)

// New returns a logger that writes from a goroutine of its own, and the function that ends that.
func New(to io.Writer, level zapcore.LevelEnabler, asJSON bool) (log *zap.Logger, flush func()) {
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime, format.ConsoleSeparator = zapcore.ISO8601TimeEncoder, " "
	encoder := zapcore.NewConsoleEncoder(format)
	if asJSON {
		encoder = zapcore.NewJSONEncoder(format)
	}
	q := &queue{done: make(chan struct{})}
	q.changed.L = &q.mu
	go q.drain(to, zap.New(zapcore.NewCore(encoder, zapcore.AddSync(to), zap.WarnLevel)))
	core := zapcore.NewCore(encoder, zapcore.AddSync(q), level)
	return zap.New(zapcore.NewSamplerWithOptions(core, time.Second, burst, burst)), q.flush
}

// Level is a log level that may change while it is in use. The zero value is info. It stands in for
// [zap.AtomicLevel], whose HTTP handler would bring the parsers of web forms into the small build.
type Level struct{ now atomic.Int32 }

// Set takes a level's name, in any letter case.
func (l *Level) Set(name string) error {
	parsed, err := zapcore.ParseLevel(name)
	if err != nil || name == "" || parsed > zap.ErrorLevel {
		return fmt.Errorf("%q is not a log level: use debug, info, warn or error", name)
	}
	l.now.Store(int32(parsed))
	return nil
}

// Enabled implements [zapcore.LevelEnabler].
func (l *Level) Enabled(level zapcore.Level) bool { return int32(level) >= l.now.Load() }

func (l *Level) String() string { return zapcore.Level(l.now.Load()).String() }

// queue holds whole lines. Once it is full, it drops all until they are taken.
type queue struct {
	done chan struct{}

	mu      sync.Mutex
	changed sync.Cond
	lines   []byte
	dropped int
	closed  bool
}

func (q *queue) Write(line []byte) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.lines) < maxBacklog {
		q.lines = append(q.lines, line...)
	} else {
		q.dropped++
	}
	q.changed.Signal()
	return len(line), nil
}

func (q *queue) take() (lines []byte, dropped int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.lines) == 0 && !q.closed {
		q.changed.Wait()
	}
	lines, dropped, q.lines, q.dropped = q.lines, q.dropped, nil, 0
	return lines, dropped
}

func (q *queue) drain(to io.Writer, direct *zap.Logger) {
	defer close(q.done)
	for lines, dropped := q.take(); len(lines) > 0; lines, dropped = q.take() {
		_, _ = to.Write(lines) // there is nowhere to report a failure
		if dropped > 0 {
			direct.Warn("the log was not read in time", zap.Int("lines-dropped", dropped))
		}
	}
}

func (q *queue) flush() {
	q.mu.Lock()
	q.closed = true
	q.mu.Unlock()
	q.changed.Signal()
	select {
	case <-q.done:
	case <-time.After(flushLimit):
	}
}
