package conformreport

import (
	_ "embed" // for the page
	"html/template"
	"io"

	"github.com/gospf/gospf/conformance"
)

//go:embed page.html
var page string

// HTML writes a page, complete in itself, that sets the reports side by side.
func HTML(w io.Writer, reports []*conformance.Report) error {
	t, err := template.New("page").Funcs(template.FuncMap{"verdict": verdict}).Parse(page)
	if err != nil {
		return err
	}
	return t.Execute(w, struct {
		Reports []*conformance.Report
		Rows    []row
	}{reports, rowsOf(reports)})
}
