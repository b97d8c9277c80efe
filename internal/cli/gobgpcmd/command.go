// Package gobgpcmd is the command "gospf gobgp".
package gobgpcmd

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	api "github.com/osrg/gobgp/v3/api"
	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/cli"
	"github.com/gospf/gospf/internal/cli/logging"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/interop/gobgp"
	"github.com/gospf/gospf/ospf/packet"
)

const maxMetric = packet.LSInfinity - 1

type options struct {
	socket, api, tlsCA string
	imports, exports   []string
	community          string
	metricType         int
	noInstall          bool
	cfg                gobgp.Config
}

// Command returns the command.
func Command() *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:   "gobgp",
		Short: "Exchange routes between a running gospfd and gobgpd",
		Long: `Carries the routes that --import and --export select between gospfd and gobgpd, until it is
stopped. It waits for either daemon, and exchanges everything again when one restarts.
gobgpd must be of version 3.

A rule is "[deny] PREFIX [ge N] [le N]" or "[deny] PREFIX exact". A bare prefix matches all that
lie within it, and the first rule that matches decides.`,
		Example: `  gospf gobgp --import '0.0.0.0/0 exact' --export 10.200.0.0/16
  gospf gobgp --export 'deny 10.9.0.0/16' --export 10.0.0.0/8 --export fd00::/8 --community 65000:89`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.complete(); err != nil {
				return err
			}
			return o.run(cmd.Context(), cmd.ErrOrStderr())
		},
	}
	f := cmd.Flags()
	f.StringSliceVar(&o.imports, "import", nil, "a `rule` for BGP routes that OSPF announces; may be repeated")
	f.StringSliceVar(&o.exports, "export", nil, "a `rule` for OSPF routes that BGP announces; may be repeated")
	f.StringVar(&o.socket, "socket", control.DefaultSocket, "gospfd's control socket")
	f.StringVar(&o.api, "api", "127.0.0.1:50051", "gobgpd's gRPC `address`: HOST:PORT or unix:///PATH")
	f.StringVar(&o.tlsCA, "tls-ca", "", "use TLS to gobgpd, and trust the certificates in this `file`")
	f.Uint32Var(&o.cfg.Metric, "metric", gobgp.DefaultMetric, "the OSPF metric of imported routes")
	f.IntVar(&o.metricType, "metric-type", 2, "their type: 1 adds OSPF's own cost, 2 does not")
	f.Uint32Var(&o.cfg.Tag, "tag", gobgp.DefaultTag, "marks imported routes, which are never exported")
	f.StringVar(&o.community, "community", "", "marks exported routes, which are never imported (default AS:89:0)")
	f.BoolVar(&o.noInstall, "no-install", false, "do not put imported routes in the kernel, as when gobgpd uses zebra")
	f.Uint32Var(&o.cfg.Table, "table", 0, "the kernel's routing table for imported routes (default main)")
	return cmd
}

func (o *options) complete() (err error) {
	_, _, badAddress := net.SplitHostPort(o.api)
	switch {
	case len(o.imports)+len(o.exports) == 0:
		return cli.Usagef("nothing is exchanged by default: give --import or --export, such as --export 10.0.0.0/8")
	case o.metricType != 1 && o.metricType != 2:
		return cli.Usagef("--metric-type must be 1 or 2, not %d", o.metricType)
	case o.cfg.Metric < 1 || o.cfg.Metric > maxMetric:
		return cli.Usagef("--metric must be from 1 to %d, not %d", maxMetric, o.cfg.Metric)
	case o.cfg.Tag == 0:
		return cli.Usagef("--tag cannot be 0, which routes without a tag have")
	case badAddress != nil && !strings.HasPrefix(o.api, "unix:"):
		return cli.Usagef("--api: %q is neither HOST:PORT nor unix:///PATH", o.api)
	}
	o.cfg.Type1, o.cfg.Install = o.metricType == 1, !o.noInstall
	if o.community != "" {
		if o.cfg.Community, err = gobgp.ParseCommunity(o.community); err != nil {
			return cli.Usagef("--community: %v", err)
		}
	}
	if o.cfg.Import, err = parseFilter("--import", o.imports); err != nil {
		return err
	}
	o.cfg.Export, err = parseFilter("--export", o.exports)
	return err
}

func parseFilter(flag string, rules []string) (config.Filter, error) {
	filter := make(config.Filter, len(rules))
	for i, text := range rules {
		if err := filter[i].UnmarshalText([]byte(text)); err != nil {
			return nil, cli.Usagef("%s: %v", flag, err)
		}
	}
	return filter, nil
}

func (o *options) run(ctx context.Context, stderr io.Writer) (err error) {
	security := insecure.NewCredentials()
	if o.tlsCA != "" {
		if security, err = credentials.NewClientTLSFromFile(o.tlsCA, ""); err != nil {
			return fmt.Errorf("--tls-ca %s: %w", o.tlsCA, err)
		}
	}
	redial := backoff.DefaultConfig
	redial.MaxDelay = time.Second
	conn, err := grpc.Dial(o.api, grpc.WithTransportCredentials(security), grpc.WithNoProxy(),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: redial, MinConnectTimeout: 20 * time.Second}))
	if err != nil {
		return fmt.Errorf("--api %s: %w", o.api, err)
	}
	defer conn.Close()

	log, flush := logging.New(stderr, zap.InfoLevel, false)
	defer flush()
	o.cfg.Logger = log
	r := &daemon{ctx: ctx, client: control.NewClient(o.socket)}
	return gobgp.Run(ctx, r, gobgp.Remote(api.NewGobgpApiClient(conn)), o.cfg)
}
