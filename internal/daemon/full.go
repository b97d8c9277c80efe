//go:build !small

package daemon

import (
	"errors"
	"net"
	"net/http"

	"go.uber.org/zap"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/interop/zebra"
	"github.com/gospf/gospf/router"
)

// The heap grows by 30% between collections.
const gcPercent = 30

// checkBuild refuses the settings that this build lacks.
func checkBuild(*config.Config) error { return nil }

func (d *daemon) useZebra(opts *router.Options) {
	where := zebra.Config{Socket: d.cfg.Zebra.Socket, Logger: d.log}
	opts.FIB, opts.Routes = zebra.NewFIB(where), zebra.NewSource(where)
}

// serve answers requests until the listener is closed. Stop also ends those that are running.
func (d *daemon) serve(l net.Listener, h http.Handler) (stop func()) {
	s := &http.Server{Handler: h, ReadHeaderTimeout: control.HeaderTimeout, ErrorLog: zap.NewStdLog(d.log)}
	s.SetKeepAlivesEnabled(false) // so that closing the listener ends the service
	go func() {
		if err := s.Serve(l); !errors.Is(err, http.ErrServerClosed) && !errors.Is(err, net.ErrClosed) {
			d.log.Error("no longer serving", zap.Stringer("address", l.Addr()), zap.Error(err))
		}
	}()
	return func() { _ = s.Close() }
}
