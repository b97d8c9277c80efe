package netns

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"
)

const (
	selfPath   = "/proc/self/exe"
	roleEnv    = "GOSPF_REEXEC"
	elevateEnv = "GOSPF_USER_NAMESPACE"
)

// Self returns a command that runs this executable again in the named role. See Role.
func Self(role string, args ...string) *exec.Cmd {
	return &exec.Cmd{Path: selfPath, Args: append([]string{role}, args...), Env: append(os.Environ(), roleEnv+"="+role)}
}

// Role runs main and exits if Self started this process in the named role. Otherwise it does nothing.
// Call it from init or at the top of TestMain.
func Role(role string, main func(args []string) int) {
	if os.Getenv(roleEnv) == role {
		os.Unsetenv(roleEnv)
		os.Exit(main(os.Args[1:]))
	}
}

// Elevate returns nil if this process may make namespaces. If it may not, Elevate runs the whole program again
// as root of a new user namespace and exits with its status. So call it before anything has been read or printed.
func Elevate() error {
	denied := Probe()
	if denied == nil {
		return nil
	}
	if os.Getenv(elevateEnv) == "" {
		cmd := &exec.Cmd{Path: selfPath, Args: os.Args, Env: append(os.Environ(), elevateEnv+"=1")}
		cmd.SysProcAttr = &syscall.SysProcAttr{
			Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Geteuid(), Size: 1}},
			GidMappings: []syscall.SysProcIDMap{{HostID: os.Getegid(), Size: 1}},
		}
		var status int
		if status, denied = foreground(cmd); denied == nil {
			os.Exit(status)
		}
	}
	return fmt.Errorf("cannot make network namespaces (%w): run as root, or allow unprivileged user namespaces "+
		"(sysctl user.max_user_namespaces, and on Ubuntu kernel.apparmor_restrict_unprivileged_userns=0); "+
		"a container must be privileged", denied)
}

// Probe says why this process cannot make namespaces, or returns nil.
func Probe() error {
	n, err := New("probe")
	if err == nil {
		n.Close()
	}
	return err
}

// foreground runs cmd on this process's standard streams, passes signals on to it, and returns its exit status.
func foreground(cmd *exec.Cmd) (int, error) {
	runtime.LockOSThread() // Pdeathsig follows the thread that forked.
	defer runtime.UnlockOSThread()
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, unix.SIGINT, unix.SIGTERM, unix.SIGHUP)
	defer close(signals)
	defer signal.Stop(signals)
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	go func() {
		for sig := range signals {
			_ = cmd.Process.Signal(sig)
		}
	}()
	if err := cmd.Wait(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		return 0, err
	}
	return ExitStatus(cmd.ProcessState), nil
}

// ExitStatus returns the status that a shell would give for a process that has ended.
func ExitStatus(state *os.ProcessState) int {
	if status, ok := state.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return 128 + int(status.Signal())
	}
	return state.ExitCode()
}
