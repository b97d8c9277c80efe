package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/gospf/gospf/conformance"
	"github.com/gospf/gospf/internal/cli"
)

func runConform(args ...string) (stdout string, status int) {
	var out bytes.Buffer
	top := &cobra.Command{Use: "gospf"}
	top.AddCommand(conformCommand())
	top.SetArgs(append([]string{"conform"}, args...))
	top.SetOut(&out)
	status = cli.Run(top)
	return out.String(), status
}

func TestConformLists(t *testing.T) {
	text, status := runConform("--list", "--rfc", "6987", "--section", "3")
	if status != 0 || !strings.HasPrefix(text, "6987-3-last-resort  MUST  v2,v3  A link") || strings.Count(text, "\n") != 1 {
		t.Errorf("status %d:\n%s", status, text)
	}
	text, _ = runConform("--list", "--json", "--id", "2328-14-age", "--ospf", "3")
	var list struct{ Cases []conformance.Case }
	if err := json.Unmarshal([]byte(text), &list); err != nil || len(list.Cases) != 1 || len(list.Cases[0].Versions) != 1 {
		t.Errorf("%v:\n%s", err, text)
	}
}

func TestConformRefusesWrongUse(t *testing.T) {
	for _, args := range []string{"--id nothing", "--rfc 1149", "--id 2328-12.4-refresh-router", "--ospf 4", "--parallel 0", "--interfaces eth9", "--target quagga", "frr", "compare"} {
		if _, status := runConform(strings.Fields(args)...); status != 2 {
			t.Errorf("%s: status %d, want 2", args, status)
		}
	}
}

func TestConformCompares(t *testing.T) {
	dir := t.TempDir()
	report, page := filepath.Join(dir, "a.json"), filepath.Join(dir, "a.html")
	text := "\ufeff" + `{"format":1,"target":"mine","failed":1,"cases":[{"id":"2328-14-age","level":"MUST","result":"fail"}]}`
	if err := os.WriteFile(report, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	out, status := runConform("compare", report, "--html", page)
	html, _ := os.ReadFile(page)
	if status != 0 || !strings.Contains(out, "2328-14-age  MUST   fail") || !bytes.Contains(html, []byte("<th>mine")) {
		t.Errorf("status %d:\n%s%s", status, out, html)
	}
	if _, status := runConform("compare", page); status != 1 {
		t.Errorf("a page as a report: status %d, want 1", status)
	}
}
