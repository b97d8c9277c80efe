package linux

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// sysctl is a setting of one interface, or of "all".
type sysctl struct{ family, device, name string }

func (s sysctl) path() string {
	return filepath.Join("/proc/sys/net", s.family, "conf", s.device, s.name)
}

// String returns the name that sysctl(8) takes, in which a slash stands for a dot in a device's name.
func (s sysctl) String() string {
	return "net." + s.family + ".conf." + strings.ReplaceAll(s.device, ".", "/") + "." + s.name
}

// read returns -1 for a setting that does not exist.
func (s sysctl) read() int { return readNumber(s.path()) }

func readNumber(path string) int {
	text, err := os.ReadFile(path)
	if err != nil {
		return -1
	}
	value, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil {
		return -1
	}
	return value
}

func (s sysctl) write(value int) error {
	return os.WriteFile(s.path(), []byte(strconv.Itoa(value)), 0)
}

func (s sysctl) finding(want int, message string) Finding {
	assignment := fmt.Sprintf("%s=%d", s, want)
	if strings.ContainsFunc(s.device, func(r rune) bool { return !strings.ContainsRune(shellSafe, r) }) {
		assignment = "'" + strings.ReplaceAll(assignment, "'", `'\''`) + "'"
	}
	f := Finding{Setting: s.String(), Message: message, Fix: "sysctl -w " + assignment}
	if s.device != "all" {
		f.Interface = s.device
	}
	return f
}

const shellSafe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-"

// CheckHost returns the settings that would keep traffic from flowing over the interfaces, each once.
func CheckHost(uses []Use) []Finding {
	var all []Finding
	for _, u := range uses {
		for _, f := range slices.Concat(checkForwarding(u), checkReversePath(u), checkRedirects(u)) {
			if !slices.ContainsFunc(all, func(other Finding) bool { return other.Setting == f.Setting }) {
				all = append(all, f)
			}
		}
	}
	return all
}

func checkForwarding(u Use) []Finding {
	var found []Finding
	if s := (sysctl{"ipv4", u.Name, "forwarding"}); u.IPv4 && s.read() == 0 {
		if all := (sysctl{"ipv4", "all", "forwarding"}); all.read() == 0 {
			s = all
		}
		found = append(found, s.finding(1, "IPv4 forwarding is off, so this router drops the traffic that others send through it"))
	}
	if s := (sysctl{"ipv6", "all", "forwarding"}); u.IPv6 && s.read() == 0 {
		found = append(found, s.finding(1, "IPv6 forwarding is off, so this router drops the traffic that others send through it"))
	}
	return found
}

// checkReversePath follows the kernel, which takes the greater of the two values: 1 is strict, 2 is loose.
func checkReversePath(u Use) []Finding {
	settings := []sysctl{{"ipv4", "all", "rp_filter"}, {"ipv4", u.Name, "rp_filter"}}
	mode := max(settings[0].read(), settings[1].read())
	message := "strict reverse-path filtering drops traffic whose path back differs from its path here"
	switch {
	case !u.IPv4 || mode <= 0:
		return nil
	case u.MANET || u.Unnumbered:
		message = "reverse-path filtering drops the Hellos of a neighbor to which there is no route yet"
	case mode != 1:
		return nil
	}
	var found []Finding
	for _, s := range settings {
		if s.read() > 0 {
			found = append(found, s.finding(0, message))
		}
	}
	return found
}

// StrictReversePath returns the command that loosens an interface's strict reverse-path filter, or "" if it has none.
func StrictReversePath(name string) string {
	own := sysctl{"ipv4", name, "rp_filter"}
	if max(own.read(), sysctl{"ipv4", "all", "rp_filter"}.read()) != 1 {
		return ""
	}
	return own.finding(2, "").Fix
}

// redirectSettings must all be 0 on a MANET. The kernel sends redirects if either "all" or the
// interface says so; other interfaces keep their own setting.
func redirectSettings(name string) []sysctl {
	return []sysctl{
		{"ipv4", "all", "send_redirects"},
		{"ipv4", name, "send_redirects"},
		{"ipv4", name, "accept_redirects"},
		{"ipv6", name, "accept_redirects"},
	}
}

func checkRedirects(u Use) []Finding {
	var found []Finding
	for _, s := range redirectSettings(u.Name) {
		if u.MANET && (s.family == "ipv4" && u.IPv4 || s.family == "ipv6" && u.IPv6) && s.read() > 0 {
			found = append(found, s.finding(0, "ICMP redirects on a radio point stations at routers that they cannot hear"))
		}
	}
	return found
}

// DisableRedirects turns ICMP redirects off on an interface. Even after an error, restore puts back
// what was changed for that interface. The "all" setting stays off, since another radio may need that.
func DisableRedirects(name string) (restore func(), err error) {
	var changed []sysctl
	for _, s := range redirectSettings(name) {
		if s.read() <= 0 {
			continue
		}
		if failure := s.write(0); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: turn redirects off: %w: run %s", name, failure, s.finding(0, "").Fix))
		} else if s.device == name {
			changed = append(changed, s)
		}
	}
	return func() {
		for _, s := range changed {
			_ = s.write(1) // The interface may be gone.
		}
	}, err
}
