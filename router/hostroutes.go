package router

import (
	"context"
	"slices"

	"github.com/gospf/gospf/config"
)

// watchHostRoutes starts to watch the source of routes, once an instance needs it.
func (r *Router) watchHostRoutes() {
	source := r.source
	if source == nil || !slices.ContainsFunc(r.instances, func(in *instance) bool { return needsHostRoutes(in.cfg) }) {
		return
	}
	r.source = nil
	r.spawn("routes", func(ctx context.Context) error {
		return source.WatchRoutes(ctx, func(routes []HostRoute) {
			// The loop gets its turns between the parts of a large table.
			for part := range slices.Chunk(routes, 4096) {
				_ = r.change(func() error { r.exporter.hostRoutesChanged(part); return nil })
			}
		})
	})
}

func needsHostRoutes(in *config.Instance) bool {
	return in.DefaultRoute.When == config.Conditional || slices.ContainsFunc(in.Redistribute, func(rule config.Redistribute) bool {
		return rule.Source != config.SourceConnected && rule.Instance == ""
	})
}
