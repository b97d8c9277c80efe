//go:build unix

package peer

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestAProgramThatMayNotBeRunIsNotCalledMissing(t *testing.T) {
	tree := t.TempDir()
	t.Setenv(TreeEnv, tree)
	if err := os.WriteFile(filepath.Join(tree, "zebra"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Find("FRR", "zebra", "/"); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("got %v", err)
	}
}
