package config

import (
	"cmp"
	"time"
)

// BFD watches an interface's neighbors with Bidirectional Forwarding Detection (RFC 5880).
type BFD struct {
	Enabled *bool `toml:"enabled,short"` // the default is true
	// Multiplier is how many of our packets in a row a neighbor may miss. The default is 3.
	Multiplier uint8 `toml:"local-multiplier,nonzero"`
	// Interval sets both of the next two.
	Interval time.Duration `toml:"min-interval,nonzero"`
	Transmit time.Duration `toml:"desired-min-tx-interval,nonzero"`  // the default is 300 ms
	Receive  time.Duration `toml:"required-min-rx-interval,nonzero"` // the default is 200 ms
}

// On reports whether BFD is asked for. The receiver may be nil.
func (b *BFD) On() bool { return b != nil && (b.Enabled == nil || *b.Enabled) }

// GracefulRestart keeps traffic flowing through this router while its process restarts (RFC 3623, RFC 5187).
type GracefulRestart struct {
	Enabled *bool `toml:"enabled,short"` // the default is true
	// Interval is the grace period that neighbors are asked for. The default is 120 s.
	Interval time.Duration `toml:"restart-interval,nonzero"`
	// Unplanned resumes after a crash too. The default is true.
	Unplanned *bool `toml:"unplanned"`
}

// Period returns the grace period, or 0 if graceful restart is off. The receiver may be nil.
func (g *GracefulRestart) Period() time.Duration {
	if g == nil || g.Enabled != nil && !*g.Enabled {
		return 0
	}
	return cmp.Or(g.Interval, 120*time.Second)
}

// within checks a duration for which zero stands for a default.
func (v *checker) within(at string, d, least, most time.Duration) {
	if d != 0 && (d < least || d > most) {
		v.fail(at, `%s is out of range: use "%s" to %g seconds`, d, least, most.Seconds())
	}
}

func (v *checker) bfd(at string, b *BFD) {
	const least, most = 10 * time.Millisecond, time.Minute
	if b != nil {
		v.within(at+".min-interval", b.Interval, least, most)
		v.within(at+".desired-min-tx-interval", b.Transmit, least, most)
		v.within(at+".required-min-rx-interval", b.Receive, least, most)
	}
}

func (v *checker) gracefulRestart(at string, g *GracefulRestart) {
	if g != nil {
		v.within(at+".restart-interval", g.Interval, time.Second, 1800*time.Second) // RFC 3623 B.1
	}
}
