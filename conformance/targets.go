package conformance

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gospf/gospf/conformance/internal/program"
	"github.com/gospf/gospf/conformance/internal/routers"
	"github.com/gospf/gospf/conformance/target"
)

// Builtin returns the target named "gospf", "frr" or "bird".
func Builtin(name string) (target.Target, error) {
	all := routers.All()
	if len(all) == 0 {
		return nil, errors.New("the built-in targets need Linux")
	}
	for _, t := range all {
		if strings.EqualFold(t.Name(), name) {
			return t, nil
		}
	}
	return nil, fmt.Errorf("there is no built-in target %q: use gospf, frr or bird", name)
}

// Executable returns a target that a program stands for. The program's first argument is a verb:
//
//   - version: print the router's version.
//   - check: read a [target.Setup] as JSON from standard input. Exit with 0 if the router can do all that it
//     asks. Otherwise print what the router lacks, and exit with 3.
//   - run: read the same JSON, and run the router in the foreground until it is killed. Only this runs in the
//     case's namespace.
//
// The answer to check may have a line that begins with "supports:" and lists features and further verbs, by which the
// program starts a router elsewhere and reads its routes. docs/conformance-targets.md describes them.
func Executable(path string) target.Target { return program.Target(path) }
