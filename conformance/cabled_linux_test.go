package conformance

import (
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/gospf/gospf/internal/testbed/netns"
	"github.com/gospf/gospf/internal/testbed/netns/netnstest"
)

// The suite runs in a process of its own, in the namespace that stands for the user's machine.
// Its arguments are the target, the interfaces and the cases.
func init() {
	netns.Role("cabled-suite", func(args []string) int {
		selected, _ := Select(Filter{IDs: args[2:], Versions: []int{2}})
		report, err := Run(context.Background(), Executable(args[0]), selected, Options{Interfaces: strings.Split(args[1], ",")})
		if err = errors.Join(err, json.NewEncoder(os.Stdout).Encode(report)); err != nil {
			fmt.Fprintln(os.Stderr, err)
			return 1
		}
		return 0
	})
}

func testCabledRouter(t *testing.T) {
	machine, router := netnstest.New(t, "machine"), netnstest.New(t, "router")
	netnstest.Must(t,
		netns.Wire(machine, "cable1", router, "lan1"), netns.Wire(machine, "cable2", router, "lan2"),
		netns.Wire(machine, "mgmt", router, "mgmt"),
		machine.AddAddress("mgmt", netip.MustParsePrefix("192.0.2.1/24")),
		router.AddAddress("mgmt", netip.MustParsePrefix("192.0.2.2/24")))
	serveSSH(t, router, "192.0.2.2:22")
	run := func(args ...string) (string, error) {
		cmd := netns.Self("cabled-suite", args...)
		cmd.Env = append(cmd.Env, "PORTS=lan1,lan2", "ROUTER=-F none -o IdentityAgent=none -o PubkeyAuthentication=no "+
			"-o KexAlgorithms=curve25519-sha256 -o StrictHostKeyChecking=no -o UserKnownHostsFile=/run/hosts root@192.0.2.2")
		return machine.Run(cmd)
	}

	for _, tc := range []struct{ cables, id, want string }{
		{"cable1,cable2", "2328-16.8-equal-paths", `"result":"pass"`},
		{"cable1,cable2", "2328-9.3-up", "the target cannot cut a link"},
		{"cable1", "2328-9.3-up", "the case needs 2 links, and the router is cabled with 1"},
	} {
		if out, err := run("example/ssh.py", tc.cables, tc.id); err != nil || !strings.Contains(out, tc.want) {
			t.Errorf("%s on %s: got %s, %v; want %s", tc.id, tc.cables, out, err, tc.want)
		}
	}

	old := script(t, "[ $1 != run ] || echo it ran")
	for cables, want := range map[string]string{"mgmt": "has the address 192.0.2.1/24", "cable9": "no interface", "cable1": "needs the verbs start and stop"} {
		if _, err := run(old, cables, "2328-9.5-mask"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", cables, err, want)
		}
	}
}

// serveSSH gives a shell in the namespace to whoever connects there. OpenSSH's server cannot run in a user namespace.
func serveSSH(t *testing.T, ns *netns.Namespace, address string) {
	_, key, _ := ed25519.GenerateKey(nil)
	signer, err := ssh.NewSignerFromKey(key)
	netnstest.Must(t, err)
	config := &ssh.ServerConfig{NoClientAuth: true}
	config.AddHostKey(signer)
	var listener net.Listener
	netnstest.Must(t, ns.Do(func() (err error) {
		listener, err = net.Listen("tcp", address)
		return err
	}))
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			if _, sessions, requests, err := ssh.NewServerConn(conn, config); err == nil {
				go ssh.DiscardRequests(requests)
				if session, ok := <-sessions; ok {
					serveShell(ns, session)
				}
			}
		}
	}()
}

func serveShell(ns *netns.Namespace, session ssh.NewChannel) {
	channel, requests, err := session.Accept()
	if err != nil {
		return
	}
	defer channel.Close()
	for r := range requests {
		if _ = r.Reply(r.Type == "exec", nil); r.Type == "exec" {
			cmd := exec.Command("sh")
			cmd.Stdin, cmd.Stdout, cmd.Stderr = channel, channel, channel.Stderr()
			_ = ns.Do(cmd.Run) // Its status is sent.
			_, _ = channel.SendRequest("exit-status", false, ssh.Marshal(struct{ Status uint32 }{uint32(cmd.ProcessState.ExitCode())}))
			return
		}
	}
}
