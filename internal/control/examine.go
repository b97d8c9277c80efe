package control

import (
	"context"
	"net/http"
	"net/netip"
	"net/url"

	"github.com/gospf/gospf/router"
)

// Examine is [router.Router.Examine].
func (c *Client) Examine(ctx context.Context) ([]router.Finding, error) {
	return list[router.Finding](ctx, c, "findings")
}

// Follow is [router.Router.Follow].
func (c *Client) Follow(ctx context.Context, addr netip.Addr, instance string) (p router.Path, err error) {
	query := url.Values{"address": {addr.String()}, "instance": {instance}}
	err = c.call(ctx, http.MethodGet, "path?"+query.Encode(), nil, &p)
	return p, err
}
