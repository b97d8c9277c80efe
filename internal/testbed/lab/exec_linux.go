package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/gospf/gospf/internal/testbed"
	"github.com/gospf/gospf/internal/testbed/netns"
)

// A Go program cannot join a user namespace, so the lab itself starts each command. The caller sends its three
// standard streams, then a request, then the number of each signal that it gets. The lab sends a reply at the end.

type request struct {
	Router, Dir, Path string
	Args, Env         []string
}

type reply struct {
	Status int
	Error  string
}

const (
	streams = 3
	// toolDir, inside each router, holds a link to this program.
	toolDir  = "/run/bin"
	toolName = "gospf"
)

// address is an abstract socket, which leaves no file behind.
func address(lab string) *net.UnixAddr {
	return &net.UnixAddr{Net: "unix", Name: "@gospf-lab/1/" + lab}
}

// sameUser refuses other users, since an abstract socket has no permissions.
func sameUser(conn *net.UnixConn) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var other *unix.Ucred
	closed := raw.Control(func(fd uintptr) { other, err = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED) })
	if err := errors.Join(closed, err); err != nil {
		return err
	}
	if int(other.Uid) != os.Geteuid() {
		return errors.New("the lab belongs to another user: run this as the user who started it")
	}
	return nil
}

func listen(lab string, network *testbed.Network) (*net.UnixListener, error) {
	for _, r := range network.Routers {
		err := r.Do(func() error {
			return errors.Join(os.Mkdir(toolDir, 0o755), os.Symlink(fmt.Sprintf("/proc/%d/exe", os.Getpid()), toolDir+"/"+toolName))
		})
		if err != nil {
			return nil, err
		}
	}
	listener, err := net.ListenUnix("unix", address(lab))
	if errors.Is(err, unix.EADDRINUSE) {
		return nil, errors.New("a lab of this name is running already: stop it, or choose another with --name")
	} else if err != nil {
		return nil, err
	}
	go func() {
		for {
			conn, err := listener.AcceptUnix()
			if err != nil {
				return
			}
			go answer(conn, network)
		}
	}()
	return listener, nil
}

func answer(conn *net.UnixConn, network *testbed.Network) {
	defer conn.Close()
	status, err := serve(conn, network)
	r := reply{Status: status}
	if err != nil {
		r.Error = err.Error()
	}
	_ = json.NewEncoder(conn).Encode(r) // The caller may be gone.
}

func serve(conn *net.UnixConn, network *testbed.Network) (int, error) {
	if err := sameUser(conn); err != nil {
		return 0, err
	}
	files, err := receiveStreams(conn)
	for _, f := range files {
		defer f.Close()
	}
	if err != nil {
		return 0, err
	}
	var req request
	messages := json.NewDecoder(conn)
	if err := messages.Decode(&req); err != nil {
		return 0, err
	}
	router := network.Router(req.Router)
	if router == nil {
		return 0, unknownRouter(req.Router, network)
	}
	cmd := &exec.Cmd{Path: req.Path, Args: req.Args, Env: req.Env, Dir: req.Dir, Stdin: files[0], Stdout: files[1], Stderr: files[2]}
	p, err := router.Namespace.Start(cmd)
	if err != nil {
		return 0, err
	}
	go func() {
		var sig syscall.Signal
		for messages.Decode(&sig) == nil {
			p.SignalGroup(sig)
		}
		p.Kill()
	}()
	_ = p.Wait() // The status tells the rest.
	return netns.ExitStatus(cmd.ProcessState), nil
}

func unknownRouter(name string, network *testbed.Network) error {
	var all []string
	for _, r := range network.Routers {
		all = append(all, r.Name())
	}
	return fmt.Errorf("the lab has no router %q: use one of %s", name, strings.Join(all, ", "))
}

func receiveStreams(conn *net.UnixConn) (files []*os.File, err error) {
	control := make([]byte, unix.CmsgSpace(4*streams))
	_, size, _, _, err := conn.ReadMsgUnix(make([]byte, 1), control)
	if err != nil {
		return nil, err
	}
	messages, _ := unix.ParseSocketControlMessage(control[:size])
	for _, m := range messages {
		fds, _ := unix.ParseUnixRights(&m)
		for _, fd := range fds {
			files = append(files, os.NewFile(uintptr(fd), "stream"))
		}
	}
	if len(files) != streams {
		return files, errors.New("the caller sent no standard streams")
	}
	return files, nil
}

func execute(lab, router string, command []string) (int, error) {
	req, err := newRequest(router, command)
	if err != nil {
		return 0, err
	}
	conn, err := net.DialUnix("unix", nil, address(lab))
	if err != nil {
		return 0, errors.New("no such lab is running: start one with gospf lab --keep, and give both the same --name")
	}
	defer conn.Close()
	if err := sameUser(conn); err != nil {
		return 0, err
	}
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, unix.SIGINT, unix.SIGTERM, unix.SIGHUP, unix.SIGQUIT, unix.SIGWINCH)
	defer close(signals)
	defer signal.Stop(signals)
	messages := json.NewEncoder(conn)
	_, _, err = conn.WriteMsgUnix([]byte{0}, unix.UnixRights(0, 1, 2), nil)
	if err := errors.Join(err, messages.Encode(req)); err != nil {
		return 0, err
	}
	go func() {
		for sig := range signals {
			_ = messages.Encode(sig) // If the lab is gone, so is the reply.
		}
	}()
	var r reply
	if json.NewDecoder(conn).Decode(&r) != nil {
		return 0, errors.New("the lab has ended")
	}
	if r.Error != "" {
		return 0, errors.New(r.Error)
	}
	return r.Status, nil
}

func newRequest(router string, command []string) (req request, err error) {
	if len(command) == 0 {
		return req, errors.New("no command to run")
	}
	req = request{Router: router, Path: toolDir + "/" + toolName, Args: command}
	req.Env = append(os.Environ(), "PATH="+toolDir+":"+os.Getenv("PATH"))
	if dir, err := os.Getwd(); err == nil && unix.Access(dir, unix.X_OK) == nil && !strings.HasPrefix(dir, "/run/") {
		req.Dir = dir
	}
	if command[0] != toolName {
		req.Path, err = exec.LookPath(command[0])
	}
	return req, err
}
