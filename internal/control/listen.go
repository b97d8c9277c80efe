package control

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
)

// DefaultSocket is where the daemon listens unless told otherwise.
const DefaultSocket = "/run/gospf/gospfd.sock"

// maxPath is the size of sun_path, less the null byte (unix(7)).
const maxPath = 107

// Listen makes a socket that only this user can open. It replaces one that a dead daemon left, but not a live one's.
func Listen(ctx context.Context, path string) (net.Listener, error) {
	switch {
	case path == "" || path[0] == '@' || path[0] == 0:
		return nil, fmt.Errorf("%q names an abstract socket, which any user could open: give --socket the path of a file", path)
	case len(path) > maxPath:
		return nil, fmt.Errorf("%s is longer than the %d bytes that a socket's path may have: give --socket a shorter one", path, maxPath)
	}
	conn, err := new(net.Dialer).DialContext(ctx, "unix", path)
	if err == nil {
		conn.Close()
	}
	if err == nil || errors.Is(err, syscall.EAGAIN) { // The second has a full backlog.
		return nil, fmt.Errorf("another gospfd is running on %s: stop it, or give this one its own --socket", path)
	}
	if errors.Is(err, syscall.ECONNREFUSED) {
		removeSocket(path)
	}
	var l net.Listener
	if !errors.Is(err, fs.ErrPermission) { // That may be another user's daemon.
		err = os.MkdirAll(filepath.Dir(path), 0o755)
	}
	if err == nil {
		l, err = (&net.ListenConfig{Control: makePrivate}).Listen(ctx, "unix", path)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the control socket: %w: choose another path with --socket", err)
	}
	return l, nil
}

// removeSocket spares any other kind of file. Listening fails if something stays.
func removeSocket(path string) {
	if info, err := os.Lstat(path); err == nil && info.Mode().Type() == fs.ModeSocket {
		_ = os.Remove(path)
	}
}
