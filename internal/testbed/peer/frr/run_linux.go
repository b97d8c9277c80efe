package frr

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/peer"
)

const (
	runDir   = "/run/frr"
	patience = time.Minute
)

// Router is zebra and the routing daemons of one namespace.
type Router struct {
	ns      *netns.Namespace
	daemons map[string]*netns.Process
}

// Start runs FRR in ns as c describes, and returns once it answers.
func Start(ns *netns.Namespace, c peer.Config) (*Router, error) {
	files, err := Config(c)
	if err != nil {
		return nil, err
	}
	return StartDaemons(ns, files)
}

// StartDaemons runs zebra and each daemon named in configs, with the configuration given for it.
func StartDaemons(ns *netns.Namespace, configs map[string]string) (*Router, error) {
	if err := prepare(ns); err != nil {
		return nil, err
	}
	r := &Router{ns: ns, daemons: map[string]*netns.Process{}}
	err := r.StartDaemon("zebra", configs["zebra"])
	for name, config := range configs {
		if err == nil && name != "zebra" {
			err = r.StartDaemon(name, config)
		}
	}
	if err != nil {
		r.Kill()
		return nil, err
	}
	return r, nil
}

// prepare gives FRR folders of its own, and makes root a member of its vty group. FRR can then run without
// changing user, which a user namespace forbids, and which would let it outlive this process.
func prepare(ns *netns.Namespace) error {
	const groups = runDir + "/group"
	if _, err := os.Stat(ns.Path(groups)); err == nil {
		return nil
	}
	return errors.Join(
		ns.WriteFile(groups, "root:x:0:\nfrrvty:x:0:root\nfrr:x:0:root\n"),
		ns.Bind(groups, "/etc/group"),
		ns.EmptyDir("/etc/frr"),
		ns.WriteFile("/etc/frr/vtysh.conf", ""),
		ns.EmptyDir("/var/lib/frr"),
		ns.EmptyDir("/var/tmp/frr"),
		showModels(ns))
}

// showModels puts the YANG models of an unpacked FRR where its daemons look for them.
func showModels(ns *netns.Namespace) error {
	const models = "/usr/share/yang"
	zebra, err := find("zebra")
	if err != nil || zebra.Tree == "" {
		return err
	}
	return errors.Join(ns.EmptyDir(models), ns.Bind(zebra.Tree+models, models))
}

// StartDaemon runs one more daemon, or kills and replaces the one of that name.
func (r *Router) StartDaemon(name, config string) error {
	if !managed(name) {
		file := runDir + "/" + name + ".conf"
		if err := r.ns.WriteFile(file, config); err != nil {
			return err
		}
		return r.run(name, "-f", file)
	}
	if err := r.run(name); err != nil || config == "" {
		return err
	}
	// mgmtd reads each daemon's file as it starts.
	if err := r.ns.WriteFile("/etc/frr/"+name+".conf", config); err != nil {
		return err
	}
	return r.run("mgmtd")
}

// Configure gives lines of configuration to a running daemon.
func (r *Router) Configure(daemon string, lines ...string) error {
	if managed(daemon) {
		daemon = "mgmtd"
		if r.daemons[daemon] == nil {
			if err := r.run(daemon); err != nil {
				return err
			}
		}
	}
	_, err := r.Ask(daemon, append([]string{"configure terminal"}, lines...)...)
	return err
}

// Vtysh runs FRR's shell in ns, and returns what the commands print.
func Vtysh(ns *netns.Namespace, commands ...string) (string, error) {
	vtysh, err := find("vtysh")
	if err != nil {
		return "", err
	}
	var args []string
	for _, command := range commands {
		args = append(args, "-c", command)
	}
	return ns.Run(vtysh.Command(args...))
}

func (r *Router) run(name string, args ...string) error {
	if old := r.daemons[name]; old != nil {
		old.Kill()
	}
	daemon, err := find(name)
	if err != nil {
		return err
	}
	p, err := r.ns.Start(daemon.Command(append(args, "-P", "0", "-u", "root", "-g", "root",
		"--log", "stdout", "--log-level", "informational", "--limit-fds", "1000")...))
	if err != nil {
		return err
	}
	r.daemons[name] = p
	err = p.Await(patience, func() error {
		_, err := r.Ask(name, "show version")
		return err
	})
	if _, line, found := strings.Cut(p.Log(), "on config line"); err == nil && found {
		line, _, _ = strings.Cut(line, "\n")
		return fmt.Errorf("%s refused line%s", name, line)
	}
	return err
}

// Ask gives commands to a daemon, as vtysh does in enable mode, and returns the output of the last.
func (r *Router) Ask(daemon string, commands ...string) (out string, err error) {
	conn, err := net.Dial("unix", r.ns.Path(runDir+"/"+daemon+".vty"))
	if err != nil {
		return "", err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
		return "", err
	}
	for _, command := range append([]string{"enable"}, commands...) {
		if out, err = exchange(conn, command); err != nil {
			return out, fmt.Errorf("%s: %s: %w", daemon, command, err)
		}
	}
	return out, nil
}

// exchange sends a command. Its reply ends in three zero bytes and a status.
func exchange(conn net.Conn, command string) (string, error) {
	if _, err := conn.Write([]byte(command + "\x00")); err != nil {
		return "", err
	}
	var reply []byte
	for buf := make([]byte, 1<<14); ; {
		n, err := conn.Read(buf)
		if err != nil {
			return "", err
		}
		reply = append(reply, buf[:n]...)
		if end := len(reply) - 4; end >= 0 && bytes.HasPrefix(reply[end:], []byte{0, 0, 0}) {
			if reply[end+3] != 0 {
				return "", fmt.Errorf("status %d: %s", reply[end+3], bytes.TrimSpace(reply[:end]))
			}
			return string(reply[:end]), nil
		}
	}
}

// Log returns what the daemons have logged.
func (r *Router) Log() string {
	var all strings.Builder
	for _, name := range slices.Sorted(maps.Keys(r.daemons)) {
		all.WriteString(r.daemons[name].Log())
	}
	return all.String()
}

// Stop shuts the daemons down, zebra last.
func (r *Router) Stop() error {
	var errs []error
	for name, p := range r.daemons {
		if name != "zebra" {
			errs = append(errs, p.Stop())
		}
	}
	return errors.Join(append(errs, r.daemons["zebra"].Stop())...)
}

// Kill ends the daemons at once, zebra first, so that their routes stay in the kernel.
func (r *Router) Kill() {
	if zebra := r.daemons["zebra"]; zebra != nil {
		zebra.Kill()
	}
	for _, p := range r.daemons {
		p.Kill()
	}
}
