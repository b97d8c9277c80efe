package main

import (
	"go/format"
	"go/token"
	"os"
	"slices"
	"strings"
	"testing"
)

func sample(t *testing.T) []*mutant {
	t.Helper()
	sites, err := sitesIn(token.NewFileSet(), nil, "testdata", []string{"sample.go"})
	if err != nil {
		t.Fatal(err)
	}
	return sites
}

func TestEveryMutantOfAFileIsBuiltInAtOnce(t *testing.T) {
	sites := sample(t)
	for i, m := range sites {
		m.ID = i + 1
	}
	source, _ := os.ReadFile("testdata/sample.go")
	text, err := format.Source([]byte(apply(source, sites)))
	got := strings.Join(strings.Fields(strings.ReplaceAll(string(text), "gospfmutant.", "")), " ")
	for _, want := range []string{
		`const limit = 2 + 3`,
		`if (((Compare(4, -1, Add(5, a, Multiply(6, b, 2)), limit) < 0) || On(2)) && (((s+"x" == "ax") != On(7)) || On(3))) != On(1) {`,
		`if !On(8) { a++ }`,
		`return (((a == 0) != On(11)) && !On(9)) || (1<<a-1 > b && !On(10))`,
	} {
		if err != nil || !strings.Contains(got, want) {
			t.Errorf("got %s, %v\nwant %s", got, err, want)
		}
	}
}

func TestASeedGivesOneSample(t *testing.T) {
	names := func(seed uint64, n int) (all []string) {
		for _, m := range draw(sample(t), seed, n) {
			all = append(all, m.String())
		}
		return all
	}
	if !slices.Equal(names(1, 5), names(1, 8)[:5]) || slices.Equal(names(1, 5), names(2, 5)) {
		t.Errorf("seed 1 gives %v and %v, and seed 2 gives %v", names(1, 5), names(1, 8), names(2, 5))
	}
}
