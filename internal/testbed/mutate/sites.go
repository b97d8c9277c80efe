package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
	"time"
)

// mutant is one small fault. It is built into the program as edits that take effect only while it is switched on.
type mutant struct {
	ID     int
	File   string
	Line   int
	Change string

	Verdict verdict
	By      string // the test that caught it, as test.String gives it
	CPU     time.Duration

	edits []edit
}

func (m *mutant) String() string { return fmt.Sprintf("%s:%d: %s", m.File, m.Line, m.Change) }

// edit replaces some bytes of a file. In its text, # stands for the mutant's number.
type edit struct {
	at, cut int
	text    string
	// nesting orders the edits at one place, so that brackets match: those that close come first, the innermost
	// leading, and then those that open, the outermost leading.
	nesting int
}

// finder collects the mutants of one file.
type finder struct {
	fset    *token.FileSet
	info    *types.Info
	path    string
	source  []byte
	mutants []*mutant
}

const on = "gospfmutant.On(#)"

func (f *finder) file(file *ast.File) {
	for _, d := range file.Decls {
		if fn, ok := d.(*ast.FuncDecl); ok && fn.Body != nil {
			ast.Inspect(fn.Body, f.visit)
		}
	}
}

func (f *finder) visit(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.IfStmt:
		f.wrap(n.Cond, "negate", "((", ") != "+on+")")
	case *ast.BinaryExpr:
		if f.constant(n) {
			return false
		}
		f.binary(n)
	case *ast.ReturnStmt:
		for _, result := range n.Results {
			if name, ok := result.(*ast.Ident); ok && (name.Name == "true" || name.Name == "false") {
				f.wrap(result, "negate the result", "(", " != "+on+")")
			}
		}
	case *ast.BlockStmt:
		f.statements(n.List)
	case *ast.CaseClause:
		f.statements(n.Body)
	}
	return true
}

func (f *finder) binary(e *ast.BinaryExpr) {
	switch e.Op {
	case token.LAND:
		f.wrap(e.X, "take as true", "(", " || "+on+")")
		f.wrap(e.Y, "take as true", "(", " || "+on+")")
	case token.LOR:
		f.wrap(e.X, "take as false", "(", " && !"+on+")")
		f.wrap(e.Y, "take as false", "(", " && !"+on+")")
	case token.EQL, token.NEQ:
		f.wrap(e, "negate", "((", ") != "+on+")")
	case token.LSS, token.GEQ:
		f.call(e, "move the bound of", "(gospfmutant.Compare(#, -1, ", ") "+e.Op.String()+" 0)")
	case token.GTR, token.LEQ:
		f.call(e, "move the bound of", "(gospfmutant.Compare(#, +1, ", ") "+e.Op.String()+" 0)")
	case token.ADD:
		f.call(e, "subtract in", "gospfmutant.Add(#, ", ")")
	case token.SUB:
		f.call(e, "add in", "gospfmutant.Subtract(#, ", ")")
	case token.MUL:
		f.call(e, "divide in", "gospfmutant.Multiply(#, ", ")")
	case token.QUO:
		f.call(e, "multiply in", "gospfmutant.Divide(#, ", ")")
	}
}

func (f *finder) statements(list []ast.Stmt) {
	for _, s := range list {
		if removable(s) {
			f.wrap(s, "remove", "if !"+on+" { ", " }")
		}
	}
}

// removable reports whether the function still compiles without the statement.
func removable(s ast.Stmt) bool {
	switch s := s.(type) {
	case *ast.AssignStmt:
		return s.Tok != token.DEFINE
	case *ast.BranchStmt:
		return s.Tok == token.BREAK || s.Tok == token.CONTINUE
	case *ast.ExprStmt:
		return !strings.HasPrefix(types.ExprString(s.X), "panic(")
	case *ast.IncDecStmt:
		return true
	}
	return false
}

func (f *finder) constant(e ast.Expr) bool { return f.info.Types[e].Value != nil }

// call turns an operation on numbers into a call with its operands.
func (f *finder) call(e *ast.BinaryExpr, change, before, after string) {
	basic, ok := f.info.TypeOf(e.X).Underlying().(*types.Basic)
	if !ok || basic.Info()&types.IsNumeric == 0 || f.shiftsConstant(e) {
		return
	}
	m := f.wrap(e, change, before, after)
	m.edits = append(m.edits, edit{at: f.offset(e.OpPos), cut: len(e.Op.String()), text: ","})
}

// shiftsConstant reports whether e holds something like 1<<n, whose type a call would change.
func (f *finder) shiftsConstant(e ast.Expr) bool {
	for n := range ast.Preorder(e) {
		if shift, ok := n.(*ast.BinaryExpr); ok && shift.Op == token.SHL && f.constant(shift.X) && !f.constant(shift) {
			return true
		}
	}
	return false
}

func (f *finder) wrap(n ast.Node, change, before, after string) *mutant {
	const longest = 90
	start, end := f.offset(n.Pos()), f.offset(n.End())
	code := strings.Join(strings.Fields(string(f.source[start:end])), " ")
	m := &mutant{File: f.path, Line: f.fset.Position(n.Pos()).Line, Change: fmt.Sprintf("%s `%.*s`", change, longest, code)}
	depth := len(f.mutants) + 1 // The tree is walked from the outside in.
	m.edits = []edit{{at: start, text: before, nesting: depth}, {at: end, text: after, nesting: -depth}}
	// A condition that is one comparison is negated once.
	if !slices.ContainsFunc(f.mutants, func(old *mutant) bool { return old.Change == m.Change && old.edits[0].at == start }) {
		f.mutants = append(f.mutants, m)
	}
	return m
}

func (f *finder) offset(p token.Pos) int { return f.fset.Position(p).Offset }

// apply returns the source with the mutants built in.
func apply(source []byte, mutants []*mutant) string {
	var edits []edit
	for _, m := range mutants {
		for _, e := range m.edits {
			e.text = strings.ReplaceAll(e.text, "#", fmt.Sprint(m.ID))
			edits = append(edits, e)
		}
	}
	slices.SortFunc(edits, func(a, b edit) int { return cmp.Or(a.at-b.at, a.nesting-b.nesting) })
	var out strings.Builder
	done := 0
	for _, e := range edits {
		out.Write(source[done:e.at])
		out.WriteString(e.text)
		done = e.at + e.cut
	}
	out.Write(source[done:])
	return packageClause.ReplaceAllString(out.String(), `$0; import gospfmutant "`+switchPackage+`"`)
}

var packageClause = regexp.MustCompile(`(?m)^package \w+`)
