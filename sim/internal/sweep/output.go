package sweep

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/gospf/gospf/ospf"
)

// Rows returns a header, and a row for each outcome, for people to read.
func Rows(outcomes []Outcome, measures []Measure) [][]string {
	rows := labelRows(outcomes)
	for _, m := range measures {
		rows[0] = append(rows[0], m.Key)
		for i, o := range outcomes {
			rows[i+1] = append(rows[i+1], m.Format(o.Estimate(m)))
		}
	}
	return rows
}

func labelRows(outcomes []Outcome) [][]string {
	rows := make([][]string, len(outcomes)+1)
	for _, s := range outcomes[0].Varied {
		rows[0] = append(rows[0], s.Key)
	}
	for i, o := range outcomes {
		for _, s := range o.Varied {
			rows[i+1] = append(rows[i+1], s.Value)
		}
	}
	return rows
}

// WriteTable writes a line for each outcome or, if there is only one, for each measure.
// With no measures given, it chooses them.
func WriteTable(w io.Writer, outcomes []Outcome, measures []Measure) error {
	if measures == nil {
		measures = Taken(outcomes, len(outcomes) == 1)
	}
	table, rows := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), Rows(outcomes, measures)
	if len(outcomes) == 1 {
		for i, key := range rows[0] {
			fmt.Fprintf(table, "%s\t%s\n", key, rows[1][i])
		}
	} else {
		for _, row := range rows {
			fmt.Fprintln(table, strings.Join(row, "\t"))
		}
	}
	return table.Flush()
}

// WriteCSV writes a line for each outcome. With several runs, each measure has a second column for its margin.
func WriteCSV(w io.Writer, outcomes []Outcome, measures []Measure) error {
	if measures == nil {
		measures = Measures
	}
	rows := labelRows(outcomes)
	for _, row := range rows {
		for i, label := range row {
			if _, err := strconv.ParseFloat(label, 64); err != nil && strings.IndexAny(label, "=+-@") == 0 {
				row[i] = "'" + label // or a spreadsheet would take it for a formula
			}
		}
	}
	column := func(name string, value func(Outcome) float64) {
		rows[0] = append(rows[0], name)
		for i, o := range outcomes {
			rows[i+1] = append(rows[i+1], number(value(o)).String())
		}
	}
	for _, m := range measures {
		column(m.Key, func(o Outcome) float64 { return o.Estimate(m).Mean })
		if outcomes[0].Runs > 1 {
			column(m.Key+"-ci95", func(o Outcome) float64 { return o.Estimate(m).Margin })
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// number is written with six decimals at most. NaN is empty, or null.
type number float64

func (n number) String() string {
	if math.IsNaN(float64(n)) {
		return ""
	}
	return strconv.FormatFloat(math.Round(float64(n)*1e6)/1e6, 'f', -1, 64)
}

// MarshalJSON implements json.Marshaler.
func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) {
		return []byte("null"), nil
	}
	return []byte(n.String()), nil
}

// WriteJSON writes one object: a lone outcome's own, or one that lists them under "results".
func WriteJSON(w io.Writer, outcomes []Outcome) error {
	top := outcomes[0].object()
	if len(outcomes) > 1 {
		var results []map[string]any
		for _, o := range outcomes {
			results = append(results, o.object())
		}
		top = map[string]any{"results": results}
	}
	top["version"] = formatVersion
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(top)
}

func (o Outcome) object() map[string]any {
	given, margins, ages := map[string]string{}, map[string]number{}, []number{}
	for _, s := range o.Given {
		given[s.Key] = s.Value
	}
	for _, age := range o.ViewAge() {
		ages = append(ages, number(age))
	}
	object := map[string]any{"settings": given, "runs": o.Runs, "view-age-s": ages, "problems": o.Problems()}
	for _, m := range Measures {
		e := o.Estimate(m)
		object[m.Key], margins[m.Key] = number(e.Mean), number(e.Margin)
	}
	if o.Runs > 1 {
		object["ci95"] = margins
	}
	return object
}

// Problems sums the engines' reports over the runs.
func (o Outcome) Problems() map[ospf.Cause]int {
	sum := map[ospf.Cause]int{}
	for _, r := range o.Results {
		for cause, count := range r.Problems {
			sum[cause] += count
		}
	}
	return sum
}
