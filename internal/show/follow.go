package show

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/textfile"
	"github.com/gospf/gospf/router"
)

// Follow sets the kernel's way to an address beside OSPF's route. It returns an error if it finds a fault.
func Follow(ctx context.Context, c *control.Client, addr netip.Addr, o Options, w io.Writer) error {
	path, err := c.Follow(ctx, addr, o.Instance)
	if err != nil {
		return err
	}
	if o.JSON {
		err = writeJSON(w, path)
	} else {
		writePath(w, path)
	}
	if err == nil && slices.ContainsFunc(path.Findings, func(f router.Finding) bool { return f.Fault }) {
		return errors.New("faults found: 1")
	}
	return err
}

func writePath(w io.Writer, path router.Path) {
	fmt.Fprintln(w, "OSPF:  ", textfile.Printable(describeRoute(path.Route)))
	if path.Kernel == "" {
		return
	}
	fmt.Fprintln(w, "Kernel:", textfile.Printable(path.Kernel))
	for _, f := range path.Findings {
		fmt.Fprintln(w, examined(f))
	}
	if len(path.Findings) == 0 {
		fmt.Fprintln(w, "No faults found on this router. If packets are lost, ask the same at the next hop, and for the source at the far end.")
	}
}

func describeRoute(r *router.Route) string {
	if r == nil {
		return "no route"
	}
	var hops []string
	for i, hop := range r.NextHops {
		text := " dev " + r.Interfaces[i]
		if hop.Gateway.IsValid() {
			text = fmt.Sprint(" via ", hop.Gateway, text)
		}
		hops = append(hops, text)
	}
	return fmt.Sprintf("%s%s (%s, %s, cost %d)", r.Prefix, strings.Join(hops, " or"), r.Instance, r.Type, r.Cost)
}

func examined(f router.Finding) finding {
	return finding{Fault: f.Fault, Cause: f.Cause, Instance: f.Instance, Interface: f.Interface, Router: f.Router, Message: f.Message}
}
