package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/signal"
	"strings"
	"sync"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/cli/logging"
	"github.com/gospf/gospf/internal/cli/version"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/linux"
	"github.com/gospf/gospf/router"
)

type daemon struct {
	flags  flags
	log    *zap.Logger
	level  logging.Level
	router *router.Router

	mu      sync.Mutex // one reload at a time
	cfg     *config.Config
	metrics net.Listener
}

func run(ctx context.Context, f flags, stderr io.Writer) error {
	hangups, restarts := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	notifyOfRestart(restarts)
	defer signal.Stop(restarts)
	signal.Ignore(syscall.SIGPIPE) // routing goes on when the log's reader has gone

	tuneRuntime()

	cfg, err := f.load()
	if err != nil {
		return err
	}
	d := &daemon{flags: f, cfg: cfg}
	if err := d.level.Set(cmp.Or(f.logLevel, cfg.Log.Level, "info")); err != nil {
		return err
	}
	log, flush := logging.New(stderr, &d.level, cfg.Log.JSON)
	defer flush()
	d.log = log
	// The sockets come first: a second daemon must stop before it removes the first one's routes as stale.
	socket, err := control.Listen(ctx, f.socket)
	if missing := linux.MissingCapabilities(); errors.Is(err, os.ErrPermission) && len(missing) > 0 {
		return fmt.Errorf("the process lacks %s: run it as root\n%w", strings.Join(missing, " and "), err)
	} else if err != nil {
		return err
	}
	defer socket.Close()
	metrics, err := listenForMetrics(cfg.Metrics)
	if err != nil {
		return err
	}
	if d.router, err = d.start(ctx); err != nil {
		closeIfOpen(metrics)
		if errors.Is(err, context.Canceled) {
			return nil // a signal came first
		}
		return err
	}
	d.serveMetrics(metrics)
	defer d.stopMetrics()
	defer d.serve(socket, control.NewHandler(d.router, &d.level, d.reload))()
	return d.supervise(ctx, hangups, restarts)
}

func (d *daemon) start(ctx context.Context) (*router.Router, error) {
	opts := router.Options{Config: d.cfg, Logger: d.log, StateDir: d.flags.stateDir}
	if d.cfg.FIB == config.FIBZebra {
		d.useZebra(&opts)
	}
	return router.Start(ctx, opts)
}

// supervise answers signals and the service manager until the router has stopped.
func (d *daemon) supervise(ctx context.Context, hangups, restarts <-chan os.Signal) error {
	d.log.Info("running", zap.String("version", version.Number()), zap.String("socket", d.flags.socket))
	d.notify("READY=1")
	started := time.After(startupTime)
	watchdog := time.Tick(watchdogInterval())
	for {
		select {
		case <-started:
			releaseStartupCode()
		case <-hangups:
			_ = d.reload() // it logs its own failure
		case <-watchdog:
			d.router.Status() // waits for the loop, so that a stuck one is noticed
			d.notify("WATCHDOG=1")
		case <-restarts:
			d.log.Info("stopping for a restart")
			d.notify("STOPPING=1")
			return d.router.Suspend()
		case <-ctx.Done():
			d.log.Info("stopping")
			d.notify("STOPPING=1")
			return d.router.Close()
		case <-d.router.Done():
			return d.router.Close()
		}
	}
}

// reload applies the file again, or changes nothing.
func (d *daemon) reload() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.notify(reloading())
	defer d.notify("READY=1")
	cfg, err := d.flags.load()
	if err == nil {
		err = d.apply(cfg)
	}
	if err != nil {
		d.log.Error("reload refused, so the running configuration stays", zap.Error(err))
		return err
	}
	d.log.Info("reloaded")
	return nil
}

func (d *daemon) apply(cfg *config.Config) error {
	if cfg.Log.JSON != d.cfg.Log.JSON {
		return errors.New("log.json cannot change while the daemon runs: restart it")
	}
	moved := cfg.Metrics != d.cfg.Metrics
	var metrics net.Listener
	var err error
	if moved {
		d.serveMetrics(nil) // the new address may need the old one's port
		metrics, err = listenForMetrics(cfg.Metrics)
	}
	if err == nil {
		err = d.router.Reconfigure(cfg)
	}
	if err != nil && moved {
		closeIfOpen(metrics)
		var again error
		metrics, again = listenForMetrics(d.cfg.Metrics)
		err = errors.Join(err, again)
	}
	if moved {
		d.serveMetrics(metrics)
	}
	if err != nil {
		return err
	}
	old := d.cfg
	if d.cfg = cfg; cfg.Log.Level != old.Log.Level {
		return d.level.Set(cmp.Or(cfg.Log.Level, "info"))
	}
	return nil
}

func closeIfOpen(l net.Listener) {
	if l != nil {
		l.Close()
	}
}
