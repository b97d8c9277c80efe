//go:build !linux

package lab

import (
	"context"
	"fmt"
	"runtime"
)

var errNeedsLinux = fmt.Errorf("a lab needs Linux network namespaces, and this is %s: "+
	"run it in a Linux virtual machine, WSL 2 or a privileged container; gospf sim runs anywhere", runtime.GOOS)

func run(context.Context, Options) error { return errNeedsLinux }

func execute(string, string, []string) (int, error) { return 0, errNeedsLinux }
