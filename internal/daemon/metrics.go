//go:build !small

package daemon

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/gospf/gospf/config"
	"github.com/gospf/gospf/internal/cli/version"
	"github.com/gospf/gospf/ospf"
	"github.com/gospf/gospf/router"
)

const healthTimeout = 5 * time.Second

// listenForMetrics returns nil if metrics are off.
func listenForMetrics(m config.Metrics) (net.Listener, error) {
	addr, err := m.Address()
	if addr == "" {
		return nil, err
	}
	l, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("metrics.listen: %w", err)
	}
	return l, nil
}

// serveMetrics moves the metrics to a listener. A nil one turns them off.
func (d *daemon) serveMetrics(l net.Listener) {
	if d.metrics != nil {
		d.metrics.Close()
	}
	if d.metrics = l; l != nil {
		d.serve(l, metricsHandler(d.router))
	}
}

func (d *daemon) stopMetrics() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.serveMetrics(nil)
}

func metricsHandler(r *router.Router) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{r, new(totals)}, collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4, DisableCompression: true}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if len(r.Status().Instances) == 0 {
			http.Error(w, "stopping", http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return http.TimeoutHandler(mux, healthTimeout, "the router does not answer\n")
}

// collector reads the router at each scrape. It describes no metrics beforehand.
type collector struct {
	router *router.Router
	totals *totals
}

func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	for at, value := range c.totals.update(c.read) {
		m := at.metric
		desc := prometheus.NewDesc("gospf_"+m.name, m.help, m.labels, nil)
		labels := at.labels[:len(m.labels)]
		for i := range labels {
			labels[i] = strings.ToValidUTF8(labels[i], "?") // Linux allows any bytes in an interface's name
		}
		kind := prometheus.GaugeValue
		if m.counter() {
			kind = prometheus.CounterValue
		}
		out <- prometheus.MustNewConstMetric(desc, kind, value, labels...)
	}
}

func (c collector) read(s samples) {
	s.add(buildInfo, 1, version.Number())
	status := c.router.Status()
	for _, in := range status.Instances {
		s.add(instanceInfo, 1, in.Name, in.RouterID.String())
		s.add(lsas, float64(in.LSAs), in.Name)
		s.add(routes, float64(in.Routes), in.Name)
		s.add(spfRuns, float64(in.SPFRuns), in.Name)
		s.add(originated, float64(in.Originated), in.Name)
		s.add(received, float64(in.Received), in.Name)
		s.add(retransmitted, float64(in.Retransmissions), in.Name)
	}
	if k := status.Kernel; k != nil {
		s.add(kernelRoutes, float64(k.Installed), "installed")
		s.add(kernelRoutes, float64(k.Pending), "pending")
		s.add(kernelRoutes, float64(k.Failed), "failed")
	}
	for _, i := range c.router.Interfaces() {
		s.add(dropped, float64(i.Dropped), i.Instance, i.Name)
		s.add(neighbors, 0, i.Instance, i.Name, "full")
		s.addTraffic(i, "sent", i.Sent)
		s.addTraffic(i, "received", i.Received)
	}
	for _, n := range c.router.Neighbors() {
		s.add(neighbors, 1, n.Instance, n.Interface, n.State.String())
		s[sample{neighborState, [4]string{n.Instance, n.Interface, n.RouterID.String()}}] = float64(n.State) + 1
		s[sample{neighborCost, [4]string{n.Instance, n.Interface, n.RouterID.String()}}] = float64(n.Cost)
		for direction, share := range map[string]float64{"received": n.QualityIn, "sent": n.QualityOut} {
			if share > 0 {
				s[sample{linkQuality, [4]string{n.Instance, n.Interface, n.RouterID.String(), direction}}] = share
			}
		}
	}
	for _, b := range c.router.BFDSessions() {
		up := 0.0
		if b.State == "up" {
			up = 1
		}
		s.add(bfdUp, up, b.Interface, b.RouterID.String(), b.Addr.String())
		s.add(bfdPackets, float64(b.Sent), b.Interface, b.RouterID.String(), b.Addr.String(), "sent")
		s.add(bfdPackets, float64(b.Received), b.Interface, b.RouterID.String(), b.Addr.String(), "received")
	}
	for _, m := range c.router.Modems() {
		if s.add(dlepUp, 0, m.Interface); m.Established {
			s.add(dlepUp, 1, m.Interface)
		}
	}
	for _, p := range c.router.Problems() {
		s.add(problems, float64(p.Count), p.Instance, p.Interface, string(p.Cause))
	}
}

type metric struct {
	name, help string
	labels     []string
}

func (m *metric) counter() bool { return strings.HasSuffix(m.name, "_total") }

// The label is "process", since Prometheus keeps "instance" for the target.
var (
	buildInfo     = &metric{"build_info", "The daemon's version.", []string{"version"}}
	instanceInfo  = &metric{"instance_info", "An OSPF instance.", []string{"process", "router_id"}}
	lsas          = &metric{"lsas", "LSAs in the database.", []string{"process"}}
	routes        = &metric{"routes", "Routes in the instance's table.", []string{"process"}}
	spfRuns       = &metric{"spf_runs_total", "Shortest-path calculations.", []string{"process"}}
	originated    = &metric{"lsas_originated_total", "Instances of own LSAs.", []string{"process"}}
	received      = &metric{"lsas_received_total", "New instances of others' LSAs.", []string{"process"}}
	retransmitted = &metric{"lsas_retransmitted_total", "LSAs sent again for want of an acknowledgment.", []string{"process"}}
	kernelRoutes  = &metric{"kernel_routes", "Routes for the kernel.", []string{"state"}}
	packets       = &metric{"packets_total", "OSPF packets.", []string{"process", "interface", "direction", "type"}}
	traffic       = &metric{"bytes_total", "Bytes of OSPF packets.", []string{"process", "interface", "direction"}}
	dropped       = &metric{"packets_dropped_total", "Packets received and refused.", []string{"process", "interface"}}
	neighbors     = &metric{"neighbors", "Neighbors in a state.", []string{"process", "interface", "state"}}
	neighborState = &metric{"neighbor_state", "A neighbor's state, from 1 (down) to 8 (full).", []string{"process", "interface", "neighbor"}}
	neighborCost  = &metric{"neighbor_cost", "The cost of the link to a neighbor.", []string{"process", "interface", "neighbor"}}
	linkQuality   = &metric{"link_quality_ratio", "The share of frames that cross a radio link.", []string{"process", "interface", "neighbor", "direction"}}
	bfdUp         = &metric{"bfd_session_up", "Whether a BFD session is up.", []string{"interface", "neighbor", "address"}}
	bfdPackets    = &metric{"bfd_packets_total", "A BFD session's packets.", []string{"interface", "neighbor", "address", "direction"}}
	dlepUp        = &metric{"dlep_session_up", "Whether there is a session with an interface's modem.", []string{"interface"}}
	problems      = &metric{"problems_total", "Faults seen; gospf doctor explains them.", []string{"process", "interface", "cause"}}
)

// samples sums values with the same labels, such as those of an interface's subnets.
type samples map[sample]float64

type sample struct {
	metric *metric
	labels [4]string
}

func (s samples) add(m *metric, value float64, labels ...string) {
	at := sample{metric: m}
	copy(at.labels[:], labels)
	s[at] += value
}

func (s samples) addTraffic(i router.Interface, direction string, t ospf.Traffic) {
	s.add(traffic, float64(t.Bytes), i.Instance, i.Name, direction)
	for kind, n := range map[string]uint64{"hello": t.Hellos, "dd": t.DDs, "request": t.Requests, "update": t.Updates, "ack": t.Acks} {
		s.add(packets, float64(n), i.Instance, i.Name, direction, kind)
	}
}
