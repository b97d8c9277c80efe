// Package mutant switches one mutant on. The command lays it over the module as it builds the tests.
package mutant

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"sync/atomic"
)

var (
	active, _ = strconv.Atoi(os.Getenv("GOSPF_MUTANT"))
	logPath   = os.Getenv("GOSPF_MUTANT_LOG")
	logged    [1 << 16]atomic.Bool
)

// On reports whether a mutant is switched on. It is called only where that would change something, and notes so.
func On(id int) bool {
	if logPath != "" && !logged[id].Load() {
		note(id)
	}
	return id == active
}

func note(id int) {
	logged[id].Store(true)
	if f, err := os.OpenFile(logPath, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644); err == nil {
		fmt.Fprintln(f, id)
		f.Close()
	}
}

type number interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr | ~float32 | ~float64
}

// Compare gives tie for equal numbers while the mutant is on.
func Compare[T number](id, tie int, a, b T) int {
	if a == b && On(id) {
		return tie
	}
	return cmp.Compare(a, b)
}

func Add[T number](id int, a, b T) T {
	if b != 0 && On(id) {
		return a - b
	}
	return a + b
}

func Subtract[T number](id int, a, b T) T {
	if b != 0 && On(id) {
		return a + b
	}
	return a - b
}

func Multiply[T number](id int, a, b T) T {
	if b != 1 && On(id) {
		return a / b
	}
	return a * b
}

func Divide[T number](id int, a, b T) T {
	if b != 1 && On(id) {
		return a * b
	}
	return a / b
}
