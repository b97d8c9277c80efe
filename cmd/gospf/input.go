package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
)

// openInput opens a file, or standard input for "-", and returns the name to
// use in messages. Reading fails once the command is interrupted.
func openInput(cmd *cobra.Command, name string) (io.ReadCloser, string, error) {
	in := io.NopCloser(cmd.InOrStdin())
	if name == "-" {
		name = "standard input"
	} else if info, err := os.Stat(name); err == nil && info.IsDir() {
		return nil, name, fmt.Errorf("%s is a directory: name a file in it", name)
	} else if in, err = os.Open(name); err != nil {
		return nil, name, err
	}
	// A read from a terminal or pipe cannot be interrupted, so it runs apart.
	r, w := io.Pipe()
	stop := context.AfterFunc(cmd.Context(), func() { w.CloseWithError(context.Cause(cmd.Context())) })
	go func() {
		defer stop()
		defer in.Close()
		_, err := io.Copy(w, in)
		w.CloseWithError(err)
	}()
	return r, name, nil
}
