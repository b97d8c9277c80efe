package zebra

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"time"

	"go.uber.org/zap"
)

const (
	redialPause = 500 * time.Millisecond
	// unknownPause is the longer one before a zebra of an unknown release is tried again, since it logs each try.
	unknownPause = 10 * time.Second
	helloTimeout = 30 * time.Second
	vtyTimeout   = 2 * time.Second
)

// conn is a connection on which zebra has answered our hello.
type conn struct {
	net.Conn
	dialect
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
			log.Info("connected to zebra", zap.String("frr", c.releases))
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
		pause := redialPause
		if errors.As(err, new(unknownRelease)) {
			pause = unknownPause
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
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
	switch err := c.greet(p); {
	case errors.As(err, new(unknownRelease)):
		return unknownRelease{askRelease(socket)}
	case err != nil:
		return fmt.Errorf("%s does not answer as the zebra of FRR %s does: %w", socket, supported, err)
	}
	return serve(c)
}

// greet learns zebra's dialect from its answers to our hellos, and asks to be told what becomes of our routes.
func (c *conn) greet(p protocol) error {
	if err := c.SetDeadline(time.Now().Add(helloTimeout)); err != nil {
		return err
	}
	if _, err := c.Write(appendHellos(nil, p)); err != nil {
		return err
	}
	got, capabilities, err := c.readAnswers()
	if err != nil {
		return err
	}
	i := slices.IndexFunc(dialects, func(d dialect) bool { return d.answers == got })
	if i < 0 {
		return unknownRelease{}
	}
	c.dialect = dialects[i]
	c.maxPaths = c.parseMaxPaths(capabilities)
	if c.notifyRequest != 0 {
		_, err = c.Write(appendMessage(nil, c.notifyRequest, 1))
	}
	return errors.Join(err, c.SetDeadline(time.Time{}))
}

// readAnswers reads up to the second answer to the hellos, and returns the body of the capabilities too.
func (c *conn) readAnswers() (got answers, capabilities []byte, err error) {
	for left := 2; left > 0; {
		cmd, body, err := c.read()
		switch {
		case err != nil:
			return got, nil, err
		case isRefusal(body):
			got.refusal = cmd
			left--
		case capabilities == nil && cmd != ignored: // They are the first thing that a hello brings.
			capabilities = append([]byte{}, body...)
			got.capabilities, got.capabilitiesLen = cmd, len(body)
			left--
		}
	}
	return got, capabilities, nil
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
