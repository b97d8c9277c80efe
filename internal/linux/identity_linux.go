package linux

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// HostIdentity names this boot and this network namespace. While it stays the same, so do the kernel's routes and
// the interfaces' indexes.
func HostIdentity() string {
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id") // without it, the namespace must do
	return fmt.Sprintf("%s/%d", strings.TrimSpace(string(boot)), namespaceID())
}

func namespaceID() uint64 {
	if fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0); err == nil {
		defer unix.Close(fd)
		if cookie, err := unix.GetsockoptUint64(fd, unix.SOL_SOCKET, unix.SO_NETNS_COOKIE); err == nil {
			return cookie
		}
	}
	var stat unix.Stat_t // before Linux 5.14 there is only the inode, which a later namespace may get again
	_ = unix.Stat("/proc/thread-self/ns/net", &stat)
	return stat.Ino
}
