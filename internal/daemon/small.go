//go:build small

package daemon

import (
	"context"
	"errors"
	"net"
	"net/http"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/router"
)

// The small build is for routers with little flash. It has no metrics and no zebra.

// The heap grows by a quarter between collections.
const gcPercent = 25

// checkBuild refuses the settings that this build lacks.
func checkBuild(cfg *config.Config) error {
	const advice = " is not in this small build of gospfd: remove the setting, or use the ordinary build"
	var errs []error
	if address, _ := cfg.Metrics.Address(); address != "" {
		errs = append(errs, errors.New("metrics.listen"+advice))
	}
	if cfg.FIB == config.FIBZebra {
		errs = append(errs, errors.New(`fib = "zebra"`+advice))
	}
	return errors.Join(errs...)
}

func (*daemon) useZebra(*router.Options)                    {}
func listenForMetrics(config.Metrics) (net.Listener, error) { return nil, nil }
func (*daemon) serveMetrics(net.Listener)                   {}
func (*daemon) stopMetrics()                                {}

func (*daemon) serve(l net.Listener, h http.Handler) (stop func()) {
	ctx, stop := context.WithCancel(context.Background())
	go control.ServePlain(ctx, l, h)
	return stop
}
