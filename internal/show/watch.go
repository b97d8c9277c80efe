package show

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"time"
)

// Watch prints a view each second until ctx ends. On a terminal it redraws; otherwise it prints what differs
// from the last time. A terminal's view outlasts a restart of the daemon.
func Watch(ctx context.Context, w io.Writer, terminal bool, view func(io.Writer) error) error {
	const clearScreen = "\x1b[H\x1b[2J"
	var last []byte
	for tick := time.Tick(time.Second); ; {
		var page bytes.Buffer
		if terminal {
			page.WriteString(clearScreen)
		}
		switch err := view(&page); {
		case ctx.Err() != nil:
			return nil
		case err != nil && (last == nil || !terminal):
			return err
		case err != nil:
			fmt.Fprintln(&page, err)
		}
		if !bytes.Equal(page.Bytes(), last) {
			if _, err := w.Write(page.Bytes()); err != nil {
				return err
			}
		}
		last = page.Bytes()
		select {
		case <-ctx.Done():
			return nil
		case <-tick:
		}
	}
}
