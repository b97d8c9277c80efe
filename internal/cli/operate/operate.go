// Package operate holds the commands that question and steer a running daemon. Both programs have them, so that
// a small router needs only gospfd.
package operate

import (
	"github.com/spf13/cobra"

	"github.com/gospf/gospf/internal/show"
)

// Commands returns show, doctor and the like.
func Commands(rich show.RichForms) []*cobra.Command {
	return []*cobra.Command{Show(rich), reloadCommand(), doctorCommand(), logLevelCommand(), measureCommand()}
}
