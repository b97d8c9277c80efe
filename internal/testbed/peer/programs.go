package peer

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// TreeEnv names the environment variable that chooses which FRR and BIRD run. Unset, it means the installed ones.
// Otherwise it is "debian13", for those that scripts/peers.sh fetches, or the absolute path of unpacked packages.
const TreeEnv = "GOSPF_PEERS"

// Program is an executable of a peer.
type Program struct {
	// Tree is the folder into which the program's packages were unpacked. It is empty for an installed program.
	Tree string

	argv []string
}

// Command returns the command that runs p.
func (p Program) Command(args ...string) *exec.Cmd {
	cmd := exec.Command(p.argv[0], p.argv[1:]...)
	cmd.Args = append(cmd.Args, args...)
	return cmd
}

// Find looks for a program of the named peer in dirs, on this machine or in the tree that TreeEnv chooses.
func Find(who, program string, dirs ...string) (Program, error) {
	tree, err := chosenTree()
	if err != nil {
		return Program{}, err
	}
	for _, dir := range dirs {
		path, err := exec.LookPath(filepath.Join(tree, dir, program))
		switch {
		case tree != "" && errors.Is(err, fs.ErrPermission):
			return Program{}, fmt.Errorf("%s chooses %s: %w", TreeEnv, tree, err)
		case err != nil:
			continue
		case tree == "":
			return Program{argv: []string{path}}, nil
		}
		return unpacked(tree, path)
	}
	if tree != "" {
		return Program{}, fmt.Errorf("%s chooses %s, which has no %s: run scripts/peers.sh", TreeEnv, tree, program)
	}
	return Program{}, fmt.Errorf("%s is not installed (no %s in %s)", who, program, dirs[0])
}

func chosenTree() (string, error) {
	name := os.Getenv(TreeEnv)
	if name == "" || filepath.IsAbs(name) {
		return name, nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", fmt.Errorf("%s=%s: %w", TreeEnv, name, err)
	}
	return filepath.Join(cache, "gospf", "peers", name), nil
}

// unpacked runs a program through its tree's dynamic loader, since it needs a newer C library than the machine's.
func unpacked(tree, path string) (Program, error) {
	loaders, _ := filepath.Glob(filepath.Join(tree, "usr/lib/*/ld-linux*.so.*"))
	if len(loaders) == 0 {
		return Program{}, fmt.Errorf("%s has no dynamic loader: unpack libc6 there too", tree)
	}
	dir := filepath.Dir(loaders[0])
	libraries := strings.Join([]string{dir, filepath.Join(dir, "frr")}, ":")
	return Program{Tree: tree, argv: []string{loaders[0], "--library-path", libraries, path}}, nil
}
