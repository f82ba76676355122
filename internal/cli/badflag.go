package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/odin-nsmf/nsmf/internal/textfile"
)

// badFlag is misuse, with the nearest flag to one that is unknown.
func badFlag(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() == "" {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
		err = fmt.Errorf("%w; the nearest is --%s", err, textfile.Nearest(unknown.GetSpecifiedName(), names))
	}
	return misuse(cmd, err)
}
