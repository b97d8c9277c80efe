package gobgp

import (
	"context"
	"errors"
	"io"

	api "github.com/osrg/gobgp/v3/api"
)

// Server is the part of GoBGP's *server.BgpServer that is used.
type Server interface {
	GetBgp(context.Context, *api.GetBgpRequest) (*api.GetBgpResponse, error)
	AddPath(context.Context, *api.AddPathRequest) (*api.AddPathResponse, error)
	DeletePath(context.Context, *api.DeletePathRequest) error
	ListPath(context.Context, *api.ListPathRequest, func(*api.Destination)) error
	WatchEvent(context.Context, *api.WatchEventRequest, func(*api.WatchEventResponse)) error
}

// Remote makes a [Server] of a running gobgpd.
func Remote(client api.GobgpApiClient) Server { return remote{client} }

type remote struct{ client api.GobgpApiClient }

func (r remote) GetBgp(ctx context.Context, req *api.GetBgpRequest) (*api.GetBgpResponse, error) {
	return r.client.GetBgp(ctx, req)
}

func (r remote) AddPath(ctx context.Context, req *api.AddPathRequest) (*api.AddPathResponse, error) {
	return r.client.AddPath(ctx, req)
}

func (r remote) DeletePath(ctx context.Context, req *api.DeletePathRequest) error {
	_, err := r.client.DeletePath(ctx, req)
	return err
}

func (r remote) ListPath(ctx context.Context, req *api.ListPathRequest, each func(*api.Destination)) error {
	stream, err := r.client.ListPath(ctx, req)
	if err == nil {
		err = receive(stream.Recv, func(resp *api.ListPathResponse) { each(resp.Destination) })
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// WatchEvent lasts as long as the stream does, whereas an embedded server's returns nil at once.
func (r remote) WatchEvent(ctx context.Context, req *api.WatchEventRequest, each func(*api.WatchEventResponse)) error {
	stream, err := r.client.WatchEvent(ctx, req)
	if err != nil {
		return err
	}
	return receive(stream.Recv, each)
}

func receive[T any](next func() (T, error), each func(T)) error {
	for {
		v, err := next()
		if err != nil {
			return err
		}
		each(v)
	}
}
