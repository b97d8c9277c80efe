package command

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/pprof"
	"time"

	"github.com/gospf/gospf/internal/capture"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/sim"
	"github.com/gospf/gospf/sim/internal/report"
	"github.com/gospf/gospf/sim/internal/sweep"
)

// simFiles are the files that a simulation writes. Each is opened before the run, so that a wrong path costs
// no time, and under another name, so that a run that fails leaves an earlier file as it was.
type simFiles struct {
	report, pcap, cpuProfile, allocProfile string

	drafts []draft
}

type draft struct {
	*os.File
	path   string
	finish func([]sweep.Outcome) error
}

// open returns what to watch in the first run of each case.
func (f *simFiles) open(cases []sweep.Case) (watch func(int, *sim.Options), err error) {
	var page report.Report
	var packets *capture.Writer
	err = errors.Join(
		f.create(f.cpuProfile, func(w io.Writer) (func([]sweep.Outcome) error, error) {
			return func([]sweep.Outcome) error { pprof.StopCPUProfile(); return nil }, pprof.StartCPUProfile(w)
		}),
		f.create(f.allocProfile, func(w io.Writer) (func([]sweep.Outcome) error, error) {
			return func([]sweep.Outcome) error { return pprof.Lookup("allocs").WriteTo(w, 0) }, nil
		}),
		f.create(f.report, func(w io.Writer) (func([]sweep.Outcome) error, error) {
			return func(outcomes []sweep.Outcome) error { return page.Write(w, outcomes) }, nil
		}),
		f.create(f.pcap, func(w io.Writer) (func([]sweep.Outcome) error, error) {
			packets = capture.NewWriter(w)
			return func([]sweep.Outcome) error { return packets.Flush() }, nil
		}),
	)
	return func(i int, o *sim.Options) {
		if f.report != "" {
			page.Record(cases[i], o)
		}
		if packets != nil {
			o.Packet = func(now time.Duration, _ int, d ospf.Datagram) {
				_ = packets.WriteOSPF(time.Unix(0, 0).Add(now), d.Src, d.Dst, d.Payload) // Flush returns the error
			}
		}
	}, err
}

func (f *simFiles) create(path string, start func(io.Writer) (finish func([]sweep.Outcome) error, err error)) (err error) {
	if path == "" {
		return nil
	}
	d, name := draft{path: path}, fmt.Sprintf("%s.%d-%d.part", path, os.Getpid(), len(f.drafts))
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		name = path // a pipe, a device or a link is written in place
	}
	if d.File, err = os.Create(name); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	d.finish, err = start(d.File)
	f.drafts = append(f.drafts, d)
	return err
}

func (f *simFiles) finish(outcomes []sweep.Outcome) error {
	var errs []error
	for _, d := range f.drafts {
		err := errors.Join(d.finish(outcomes), d.Close())
		if err == nil && d.Name() != d.path {
			err = os.Rename(d.Name(), d.path)
		}
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

// discard removes what finish has not put in place.
func (f *simFiles) discard() {
	for _, d := range f.drafts {
		d.Close()
		if d.Name() != d.path {
			os.Remove(d.Name())
		}
	}
}
