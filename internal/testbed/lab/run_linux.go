package lab

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
)

// watchInterval is the time between pings to a router that does not answer, and so the precision of a repair time.
const watchInterval = 200 * time.Millisecond

var errInterrupted = errors.New("interrupted; the lab is removed")

type lab struct {
	Options
	file  *file
	net   *testbed.Network
	notes []string
}

func run(ctx context.Context, o Options) (err error) {
	if err := netns.Elevate(); err != nil {
		return err
	}
	f, err := load(o)
	if err != nil {
		return err
	}
	l := &lab{Options: o, file: f, net: &testbed.Network{Protocols: f.Protocols}}
	var pcap *pcapFile
	defer func() {
		l.net.Close()
		err = errors.Join(err, pcap.close())
	}()
	if err := l.build(); err != nil {
		return err
	}
	if pcap, err = l.record(); err != nil {
		return err
	}
	if o.Logs != "" {
		if err := os.MkdirAll(o.Logs, 0o755); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, l.saveLogs()) }()
	}
	if o.Keep {
		return l.playAndKeep(ctx)
	}
	return l.play(ctx)
}

// play starts the routers and takes the steps, for as long as all pairs connect.
func (l *lab) play(ctx context.Context) error {
	l.printTopology()
	start := time.Now()
	if err := l.net.Start(); err != nil {
		return err
	}
	if err := l.judge(ctx, start, "Connected"); err != nil {
		return err
	}
	for _, s := range l.file.Steps {
		start := time.Now()
		if err := l.take(s); err != nil {
			return err
		}
		if err := l.judge(ctx, start, "Repaired"); err != nil {
			return err
		}
	}
	fmt.Fprintln(l.Results, "\nPASS")
	return nil
}

func (l *lab) playAndKeep(ctx context.Context) error {
	server, err := listen(l.Name, l.net)
	if err != nil {
		return err
	}
	defer server.Close()
	err = l.play(ctx)
	if ctx.Err() != nil || len(l.net.Running()) == 0 {
		return err
	}
	if err != nil {
		fmt.Fprintln(l.Progress, err)
	}
	name := ""
	if l.Name != "" {
		name = " --name " + l.Name
	}
	fmt.Fprintf(l.Progress, "\nThe lab keeps running until Ctrl-C. In another terminal, try:\n  gospf lab exec%s %s sh\n",
		name, l.net.Routers[0].Name())
	<-ctx.Done()
	return err
}

func (l *lab) take(s step) error {
	switch {
	case s.Move != "":
		fmt.Fprintf(l.Results, "\n== %s moves to %v\n", s.Move, s.To)
		l.net.Router(s.Move).Station.Move(s.To.position())
		return nil
	case s.Kill != "":
		fmt.Fprintf(l.Results, "\n== %s dies\n", s.Kill)
		return l.net.Router(s.Kill).PowerOff()
	case s.Cut != "":
		fmt.Fprintf(l.Results, "\n== %s is cut\n", s.Cut)
		return l.net.Link(s.Cut).SetCarrier(false)
	}
	fmt.Fprintf(l.Results, "\n== %s is mended\n", s.Mend)
	return l.net.Link(s.Mend).SetCarrier(true)
}

// judge waits until all pairs connect, and prints the state of the network then or when time is up.
func (l *lab) judge(ctx context.Context, start time.Time, outcome string) error {
	fmt.Fprintln(l.Progress, "Waiting for all pairs to connect...")
	pings := l.awaitPings(ctx)
	took := time.Since(start)
	if ctx.Err() != nil {
		return errInterrupted
	}
	if err := l.printNeighbors(); err != nil {
		return err
	}
	retime(ctx, pings)
	l.printPings(pings)
	if lost := failed(pings); len(lost) > 0 {
		return fmt.Errorf("%d of %d pings still fail after %v; the first is %w", len(lost), len(pings), l.Timeout, lost[0].Err)
	}
	fmt.Fprintf(l.Results, "\n%s in %.1f s: all %d pings answered.\n", outcome, took.Seconds(), len(pings))
	return nil
}

// awaitPings returns the first round of pings in which all are answered, or the last.
func (l *lab) awaitPings(ctx context.Context) []testbed.Ping {
	waiting, cancel := context.WithTimeout(ctx, l.Timeout)
	defer cancel()
	for timeout := watchInterval; ; timeout = testbed.PingPatience {
		pings := l.net.PingAll(ctx, timeout)
		lost := failed(pings)
		if len(lost) == 0 || waiting.Err() != nil {
			return pings
		}
		for _, p := range lost {
			for waiting.Err() == nil && p.Send(watchInterval) != nil {
				time.Sleep(watchInterval - p.Time)
			}
		}
	}
}

// retime repeats answered pings one at a time, since those of a round have queued behind each other.
func retime(ctx context.Context, pings []testbed.Ping) {
	for i, again := range pings {
		if ctx.Err() == nil && again.Err == nil && again.Send(watchInterval) == nil {
			pings[i].Time = again.Time
		}
	}
}

func failed(pings []testbed.Ping) []testbed.Ping {
	return slices.DeleteFunc(slices.Clone(pings), func(p testbed.Ping) bool { return p.Err == nil })
}

func (l *lab) saveLogs() error {
	var errs []error
	for _, r := range l.net.Routers {
		errs = append(errs, os.WriteFile(filepath.Join(l.Logs, r.Name()+".log"), []byte(r.Log()), 0o644))
	}
	return errors.Join(errs...)
}

type pcapFile struct {
	file   *os.File
	frames *capture.Writer
}

// record writes each frame to the pcap file, if one is wanted, at once, so that it can be read meanwhile.
func (l *lab) record() (*pcapFile, error) {
	if l.Pcap == "" {
		return nil, nil
	}
	file, err := os.Create(l.Pcap)
	if err != nil {
		return nil, err
	}
	p := &pcapFile{file, capture.NewWriter(file)}
	return p, l.net.Capture(func(_ *testbed.Router, f netns.Frame) {
		_ = p.frames.WriteFrame(time.Now(), f.Data) // An error comes back from the last Flush.
		_ = p.frames.Flush()
	})
}

func (p *pcapFile) close() error {
	if p == nil {
		return nil
	}
	return errors.Join(p.frames.Flush(), p.file.Close())
}
