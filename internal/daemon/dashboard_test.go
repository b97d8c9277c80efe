//go:build !small

package daemon

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"
)

// Another test keeps the manual's list equal to what is served.
func TestDashboardAsksOnlyForDocumentedMetrics(t *testing.T) {
	dashboard, err := os.ReadFile("../../examples/grafana/gospf.json")
	if err != nil || !json.Valid(dashboard) {
		t.Fatalf("the dashboard is not JSON: %v", err)
	}
	manual, err := os.ReadFile("../../docs/operating.md")
	if err != nil {
		t.Fatal(err)
	}
	names := regexp.MustCompile(`gospf_\w+`).FindAllString(string(dashboard), -1)
	if len(names) == 0 {
		t.Error("the dashboard asks for nothing")
	}
	for _, name := range names {
		if !strings.Contains(string(manual), "`"+name+"`") {
			t.Errorf("there is no metric %s", name)
		}
	}
}
