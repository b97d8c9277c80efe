// Package mutant switches one mutant on. The command lays it over the module as it builds the tests.
package mutant

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
)

var (
	active, _ = strconv.Atoi(os.Getenv("GOSPF_MUTANT"))
	logPath   = os.Getenv("GOSPF_MUTANT_LOG")
	log, _    = os.OpenFile(logPath, os.O_APPEND|os.O_WRONLY, 0)
	// watched holds the active mutant or, in a survey, all that have not been reached yet.
	watched = func() (all [1 << 16]bool) {
		if all[active] = true; logPath != "" {
			for id := range all {
				all[id] = true
			}
		}
		return all
	}()
)

// On reports whether a mutant is switched on. It is called only where that would change something, and notes so.
func On(id int) bool { return watched[id] && reached(id) }

func reached(id int) bool {
	if logPath == "" {
		return true
	}
	watched[id] = false
	fmt.Fprintln(log, id)
	return false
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
