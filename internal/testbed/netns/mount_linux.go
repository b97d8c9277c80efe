package netns

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// EmptyDir gives the namespace an empty folder of its own at path, whether or not the machine has one there.
func (n *Namespace) EmptyDir(path string) error {
	return n.wrap("empty "+path, n.onHolder(func() error { return emptyDir(path) }))
}

// Bind makes the file at source appear at target too, inside the namespace.
func (n *Namespace) Bind(source, target string) error {
	return n.wrap("bind "+target, n.onHolder(func() error { return unix.Mount(source, target, "", unix.MS_BIND, "") }))
}

func emptyDir(path string) error {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		if err := shadow(filepath.Dir(path)); err != nil {
			return err
		}
		return os.Mkdir(path, 0o755)
	}
	if err := unix.Mount("tmpfs", path, "tmpfs", 0, "mode=0755"); err != nil {
		return fmt.Errorf("mount a tmpfs on %s: %w", path, err)
	}
	return nil
}

// shadow covers dir with a tmpfs that shows the same folders and links, so that one can be added
// without writing to the machine's own disk.
func shadow(dir string) error {
	old, err := os.Open(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return emptyDir(dir)
	} else if err != nil {
		return err
	}
	defer old.Close()
	entries, err := old.ReadDir(0)
	if err != nil {
		return err
	}
	if err := emptyDir(dir); err != nil {
		return err
	}
	for _, e := range entries {
		// An entry that has vanished meanwhile, or is closed to us, stays hidden.
		from, to := fmt.Sprintf("/proc/self/fd/%d/%s", old.Fd(), e.Name()), filepath.Join(dir, e.Name())
		if target, err := os.Readlink(from); err == nil {
			_ = os.Symlink(target, to)
		} else if e.IsDir() && os.Mkdir(to, 0o755) == nil {
			_ = unix.Mount(from, to, "", unix.MS_BIND|unix.MS_REC, "")
		}
	}
	return nil
}
