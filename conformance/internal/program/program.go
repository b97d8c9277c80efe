// Package program makes a target of a program that answers to a few verbs. docs/conformance-targets.md describes them.
package program

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gospf/gospf/conformance/internal/tester"
	"github.com/gospf/gospf/conformance/target"
)

const (
	exitUnsupported = 3
	answerLimit     = time.Minute
	// startLimit lets a virtual machine boot.
	startLimit = 5 * time.Minute
)

// Target is the path of the program.
type Target string

// Name is the file's, without its extension.
func (t Target) Name() string {
	name := filepath.Base(string(t))
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// Version asks the program.
func (t Target) Version() (string, error) {
	out, remarks, err := (&router{path: t}).call(answerLimit, "version")
	return strings.TrimSpace(out + remarks), err
}

// Supports leaves the answer to Start, since the program gives it for each setup.
func (Target) Supports(target.Feature) bool { return true }

// Start has the program check the setup, and then run or start the router.
func (t Target) Start(host target.Host, setup target.Setup) (target.Router, error) {
	input, err := json.Marshal(setup)
	if err != nil {
		return nil, err
	}
	r := &router{path: t, setup: input}
	answer, _, err := r.call(answerLimit, "check")
	if err != nil {
		return nil, err
	}
	r.supports = supported(answer)
	for _, f := range setup.Features {
		if !slices.Contains(r.supports, string(f)) {
			return nil, tester.Skip(fmt.Sprintf("%s does not support %s", t.Name(), f))
		}
	}
	if err := r.start(host); err != nil {
		r.Kill()
		return nil, err
	}
	return r, nil
}

// supported returns the verbs and features that the answer to check declares.
func supported(answer string) (words []string) {
	for line := range strings.Lines(answer) {
		if list, ok := strings.CutPrefix(line, "supports:"); ok {
			words = append(words, strings.Fields(list)...)
		}
	}
	return words
}

// call runs the program with the setup on its standard input, and returns its two outputs.
func (r *router) call(limit time.Duration, args ...string) (out, remarks string, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, string(r.path), args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = bytes.NewReader(r.setup), &stdout, &stderr
	cmd.Env = append(os.Environ(), r.env...)
	cmd.WaitDelay = time.Second // A router that it leaves in the background may hold the pipes open.
	err = cmd.Run()
	out, remarks = stdout.String(), stderr.String()
	words := strings.TrimSpace(out + remarks)
	exit, _ := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return out, remarks, nil
	case ctx.Err() != nil:
		err = fmt.Errorf("no answer in %v", limit)
	case exit != nil && exit.ExitCode() == exitUnsupported:
		return "", "", tester.Skip(cmp.Or(words, r.path.Name()+" lacks a feature that the case needs"))
	}
	if words != "" {
		words = "\n" + words
	}
	return "", "", fmt.Errorf("%s %s: %w%s", r.path, args[0], err, words)
}
