package router

// review ends a turn with the choices that rest on the engines' routes. It must be cheap.
func (r *Router) review() {
	r.healClash()
	for _, in := range r.instances {
		r.followUplink(in)
	}
	for _, b := range r.ribs {
		b.chooseSources()
		if b.written {
			b.written = false
			r.tunnels.routesChanged()
		}
	}
}
