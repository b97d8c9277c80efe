package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheSmallBuildRefusesWhatItLacksByName(t *testing.T) {
	dir := t.TempDir()
	small, file := filepath.Join(dir, "gospfd.exe"), filepath.Join(dir, "gospfd.toml")
	if out, err := exec.Command("go", "build", "-tags=small", "-buildvcs=false", "-ldflags=-s -w", "-o", small).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	check := func(text string) (string, error) {
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		out, err := exec.Command(small, "--check", "-f", file).CombinedOutput()
		return string(out), err
	}
	const radio = "[[instance]]\nversion = 3\n[[instance.interface]]\nname = \"radio0\"\nnetwork = \"manet\"\n"
	for _, text := range []string{radio, radio + `profile = "default"`, radio + `metric = "etx"`, "fib = \"none\"\n" + radio} {
		if out, err := check(text); err != nil {
			t.Errorf("%q is refused: %s", text, out)
		}
	}
	for name, text := range map[string]string{
		"metrics.listen":       "metrics.listen = \"127.0.0.1:9100\"\n" + radio,
		`fib = "zebra"`:        "fib = \"zebra\"\n" + radio,
		`profile = "mpr-ospf"`: radio + `profile = "mpr-ospf"`,
		`profile = "or-sp"`:    radio + `profile = "or-sp"`,
		`profile = "mdr"`:      radio + `profile = "mdr"`,
		"flooding":             radio + `flooding = "mpr"`,
		"adjacency":            radio + `adjacency = "all"`,
		"topology":             radio + `topology = "all"`,
		"one-way-links":        radio + "one-way-links = true",
		"incremental-hellos":   radio + "incremental-hellos = true",
	} {
		if out, err := check(text); err == nil || !strings.Contains(out, name+" is not in this small build") {
			t.Errorf("%s: got %v, %q", name, err, out)
		}
	}
}
