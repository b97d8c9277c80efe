package zebra

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"time"

	"go.uber.org/zap"
)

const (
	redialPause  = 500 * time.Millisecond
	helloTimeout = 30 * time.Second
)

// conn is a connection on which zebra has answered our hello.
type conn struct {
	net.Conn
	in       *bufio.Reader
	body     []byte
	maxPaths int
}

// stayConnected calls serve with one connection after another, until ctx ends. It tells failed of each
// failure, and logs each cause once.
func stayConnected(ctx context.Context, socket string, p protocol, log *zap.Logger, serve func(*conn) error, failed func(error)) {
	logged := ""
	for {
		err := connect(ctx, socket, p, func(c *conn) error {
			logged = ""
			log.Info("connected to zebra")
			return serve(c)
		})
		if ctx.Err() != nil {
			return
		}
		failed(err)
		if err.Error() != logged {
			logged = err.Error()
			log.Warn("no connection to zebra; trying again", zap.Error(err))
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(redialPause):
		}
	}
}

func connect(ctx context.Context, socket string, p protocol, serve func(*conn) error) error {
	raw, err := new(net.Dialer).DialContext(ctx, "unix", socket)
	if errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("%w: run as root or as FRR's user", err)
	}
	if err != nil {
		return err
	}
	defer raw.Close()
	defer context.AfterFunc(ctx, func() { raw.Close() })()
	c := &conn{Conn: raw, in: bufio.NewReaderSize(raw, 32<<10)}
	if err := c.greet(p); err != nil {
		return fmt.Errorf("%s does not answer as the zebra of FRR 8.4 does: %w", socket, err)
	}
	return serve(c)
}

// greet waits for zebra's capabilities. A release that numbers its commands differently never sends them.
func (c *conn) greet(p protocol) error {
	if err := c.SetDeadline(time.Now().Add(helloTimeout)); err != nil {
		return err
	}
	if _, err := c.Write(appendHello(nil, p)); err != nil {
		return err
	}
	for {
		cmd, body, err := c.read()
		if err != nil {
			return err
		}
		if cmd == capabilities {
			c.maxPaths, err = parseMaxPaths(body)
			return errors.Join(err, c.SetDeadline(time.Time{}))
		}
	}
}

// read returns the next message, as ignored unless it is about the default VRF. The body is valid until the next call.
func (c *conn) read() (command, []byte, error) {
	var h [headerLen]byte
	if _, err := io.ReadFull(c.in, h[:]); err != nil {
		return 0, nil, err
	}
	n := int(big.Uint16(h[:])) - headerLen
	if h[2] != marker || h[3] != version || n < 0 {
		return 0, nil, fmt.Errorf("a message starts with % x, which is not ZAPI version %d", h[:4], version)
	}
	c.body = append(c.body[:0], make([]byte, n)...)
	if _, err := io.ReadFull(c.in, c.body); err != nil {
		return 0, nil, err
	}
	if big.Uint32(h[4:]) != 0 {
		return ignored, nil, nil
	}
	return command(big.Uint16(h[8:])), c.body, nil
}
