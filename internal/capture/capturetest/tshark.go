// Package capturetest lets tests ask tshark about a capture.
package capturetest

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// Tshark returns the named fields of each OSPF packet in a capture. Repeats of
// a field are joined by commas. Without tshark it skips the test, or fails it
// if CI is true.
func Tshark(t testing.TB, file []byte, fields ...string) []map[string]string {
	t.Helper()
	return Filtered(t, file, "ospf", fields...)
}

// Filtered is [Tshark] for the packets that match a display filter.
func Filtered(t testing.TB, file []byte, filter string, fields ...string) []map[string]string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil && os.Getenv("CI") != "true" {
		t.Skip("tshark is not installed")
	}
	args := []string{"-n", "-r", "-", "-Y", filter, "-T", "fields"}
	for _, f := range fields {
		args = append(args, "-e", f)
	}
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "tshark", args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(file), &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	var rows []map[string]string
	for line := range strings.Lines(string(out)) {
		row := map[string]string{}
		for i, value := range strings.SplitN(strings.TrimRight(line, "\r\n"), "\t", len(fields)) {
			row[fields[i]] = value
		}
		rows = append(rows, row)
	}
	return rows
}
