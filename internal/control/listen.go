package control

import (
	"context"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
)

// DefaultSocket is where the daemon listens unless told otherwise.
const DefaultSocket = "/run/gospf/gospfd.sock"

// Listen makes a socket that only this user can open. It replaces one that a dead daemon left, but not a live one's.
func Listen(ctx context.Context, path string) (net.Listener, error) {
	if conn, err := new(net.Dialer).DialContext(ctx, "unix", path); err == nil {
		conn.Close()
		return nil, fmt.Errorf("another gospfd is running on %s: stop it, or give this one its own --socket", path)
	}
	if info, err := os.Lstat(path); err == nil && info.Mode().Type() == fs.ModeSocket {
		_ = os.Remove(path) // listening fails if it stays
	}
	var l net.Listener
	err := os.MkdirAll(filepath.Dir(path), 0o755)
	if err == nil {
		l, err = (&net.ListenConfig{Control: makePrivate}).Listen(ctx, "unix", path)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the control socket: %w: choose another path with --socket", err)
	}
	return l, nil
}
