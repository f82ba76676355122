package cli

import (
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/odin-nsmf/nsmf/api"
)

// NewDomainCommand makes "domain" and the command under it.
func NewDomainCommand() *cobra.Command {
	const example = "  nsmf domain list"
	cmd := newGroup("domain", "Show the domains", example)
	list := &cobra.Command{Use: "list", Aliases: []string{"ls"}, Short: "List the domains and their health", Example: example}
	cmd.AddCommand(newClient(cmd).runs(list, 0, 0, func(ctx context.Context, s *session, _ []string) error {
		domains, err := ok(s.ListDomainsWithResponse(ctx))
		if err == nil {
			s.show(domains, func() { s.list(domainTable(domains.Items), "domains", false) })
		}
		return err
	}))
	return cmd
}

func domainTable(domains []api.Domain) table {
	t := table{{"NAME", "KIND", "HEALTH", "EPOCH", "POLL TOOK", "LAST ANSWER", "PENDING PUSHES", "ERROR"}}
	for _, d := range domains {
		answered := "never"
		if d.LastSuccessAt != nil {
			answered = age(d.LastSuccessAt) + " ago"
		}
		t.add(d.Name, string(d.Kind), string(d.Health), exact(d.QueryEpochSeconds)+"s", milliseconds(optional(1000*d.PollDurationSeconds)),
			answered, strconv.Itoa(d.PendingPushes), d.LastError)
	}
	return t
}
