package control_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/cli/logging"
	"github.com/gospf/gospf/internal/control"
	"github.com/gospf/gospf/internal/control/controltest"
	"github.com/gospf/gospf/router/memory"
)

type duplexRecorder struct{ *httptest.ResponseRecorder }

func (duplexRecorder) EnableFullDuplex() error { return nil }

// A request gets one line of JSON in reply, and a session one for each of its lines.
func FuzzRequests(f *testing.F) {
	for _, seed := range []string{
		`{"level": "debug"}`, `{"position": [1, 2, 3]}`, `{"interface": "eth0", "neighbor-router-id": "10.0.0.2", "signal": -70, "cost": 5}`,
		`{"announce": [{"prefix": "192.0.2.0/24", "metric": 20, "type-1": true, "route-tag": 7, "gateway": "10.1.0.9"}]}` +
			"\r\n\n" + `{"withdraw": ["192.0.2.0/24", "", "::/0"]}`,
	} {
		f.Add([]byte(seed))
	}
	r, _ := controltest.Start(f, 1, new(memory.Segment), "network = 'manet'\nprofile = 'slot-d'\nmetric = 'distance'")
	handler := control.NewHandler(r, new(logging.Level), nil)
	f.Fuzz(func(t *testing.T, body []byte) {
		lines := 0
		for line := range bytes.Lines(body) {
			lines += min(len(bytes.TrimSpace(line)), 1)
		}
		for route, want := range map[string]int{"PUT /v1/log-level": 1, "POST /v1/measurements": 1, "POST /v1/announcements": lines} {
			method, path, _ := strings.Cut(route, " ")
			answer := duplexRecorder{httptest.NewRecorder()}
			handler.ServeHTTP(answer, httptest.NewRequest(method, path, bytes.NewReader(body)))
			got := 0
			for line := range bytes.Lines(answer.Body.Bytes()) {
				if json.Valid(line) {
					got++
				}
			}
			if got != want || answer.Code != http.StatusOK && answer.Code != http.StatusBadRequest {
				t.Errorf("%s: status %d with %q, want %d replies", route, answer.Code, answer.Body, want)
			}
		}
	})
}
