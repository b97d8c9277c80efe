package webmap

import (
	"strings"
	"testing"

	"github.com/gospf/gospf/internal/show"
)

func TestNamesStayText(t *testing.T) {
	var page strings.Builder
	err := Write(&page, []show.Graph{{Instance: "<script>"}})
	if err != nil || !strings.Contains(page.String(), "&lt;script&gt;") || strings.Contains(page.String(), "<script>") {
		t.Errorf("got %s, %v", &page, err)
	}
}
