package daemon

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// releaseStartupCode unmaps the program's read-only pages. Much of them is used only to start: package
// initializers, and the reading of flags and configuration. The rest comes back from the page cache when it is
// next used, and what does not come back is the first that the kernel reclaims.
func releaseStartupCode() {
	smaps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		return
	}
	for _, m := range cleanMappings(string(smaps)) {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, m.start, m.end-m.start, unix.MADV_DONTNEED) // It only saves memory.
	}
}

type mapping struct{ start, end uintptr }

// cleanMappings finds in a process's smaps (proc(5)) the read-only mappings that hold just what their files do.
// One with anonymous pages was once written to, by the dynamic loader or a debugger, and would lose that.
func cleanMappings(smaps string) (clean []mapping) {
	var m mapping
	readOnlyFile := false
	for line := range strings.Lines(smaps) {
		switch words := strings.Fields(line); {
		case len(words) < 2:
		case !strings.HasSuffix(words[0], ":"): // addresses, permissions, offset, device, inode, path
			_, err := fmt.Sscanf(words[0], "%x-%x", &m.start, &m.end)
			readOnlyFile = err == nil && strings.HasPrefix(words[1], "r-") && strings.Contains(line, " /")
		case words[0] == "Anonymous:" && words[1] == "0" && readOnlyFile:
			clean = append(clean, m)
		}
	}
	return clean
}
