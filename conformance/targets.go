package conformance

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/gospf/gospf/conformance/internal/routers"
	"github.com/gospf/gospf/conformance/target"
)

// Builtin returns the target named "gospf", "frr" or "bird".
func Builtin(name string) (target.Target, error) {
	all := routers.All()
	if len(all) == 0 {
		return nil, errors.New("the built-in targets need Linux")
	}
	for _, t := range all {
		if strings.EqualFold(t.Name(), name) {
			return t, nil
		}
	}
	return nil, fmt.Errorf("there is no built-in target %q: use gospf, frr or bird", name)
}

// Executable returns a target that a program stands for. The program gets one argument:
//
//   - version: print the router's version.
//   - check: read a [target.Setup] as JSON from standard input. Exit with 0 if the router can do all that it
//     asks. Otherwise print what the router lacks, and exit with 3.
//   - run: read the same JSON, and run the router in the foreground until it is killed. Only this runs in the
//     case's namespace.
func Executable(path string) target.Target { return executable(path) }

type executable string

const (
	exitUnsupported = 3
	answerLimit     = time.Minute
)

// unsupported is the reason for a skip.
type unsupported string

func (u unsupported) Error() string { return string(u) }

func (unsupported) Unwrap() error { return errors.ErrUnsupported }

func (e executable) Name() string {
	name := filepath.Base(string(e))
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func (e executable) Version() (string, error) { return e.ask("version", nil) }

func (e executable) Start(host target.Host, setup target.Setup) (target.Router, error) {
	input, err := json.Marshal(setup)
	if err != nil {
		return nil, err
	}
	answer, err := e.ask("check", input)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == exitUnsupported {
		return nil, unsupported(cmp.Or(answer, e.Name()+" lacks a feature that the case needs"))
	}
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(string(e), "run")
	cmd.Stdin = bytes.NewReader(input)
	return host.Start(cmd)
}

func (e executable) ask(verb string, input []byte) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), answerLimit)
	defer cancel()
	cmd := exec.CommandContext(ctx, string(e), verb)
	cmd.Stdin, cmd.WaitDelay = bytes.NewReader(input), time.Second
	out, err := cmd.CombinedOutput()
	answer := strings.TrimSpace(string(out))
	if err != nil {
		return answer, errors.Join(fmt.Errorf("%s %s: %w", e, verb, err), quoted(answer))
	}
	return answer, nil
}

func quoted(output string) error {
	if output == "" {
		return nil
	}
	return errors.New(output)
}
