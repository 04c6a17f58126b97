package main

import (
	"strings"

	"github.com/spf13/cobra"

	"userdesk/internal/access"
	"userdesk/internal/app"
	"userdesk/models"
)

func keyCommand() *cobra.Command {
	group := &cobra.Command{Use: "key", Short: "Make API keys"}
	group.AddCommand(keyCreateCommand())
	return group
}

func keyCreateCommand() *cobra.Command {
	var spec access.KeySpec
	var scopes []string
	cmd := &cobra.Command{
		Use:   "create",
		Short: "Make an API key, and print its credentials as JSON, once",
		RunE: func(cmd *cobra.Command, _ []string) error {
			for _, scope := range scopes {
				spec.Scopes = append(spec.Scopes, models.Scope(strings.TrimSpace(scope)))
			}
			if err := spec.Check(); err != nil {
				return wrongCall("%v", err)
			}
			return withWorkspace(cmd, func(a *app.App, caller models.Caller) error {
				issued, err := a.Keys.Create(cmd.Context(), caller, spec)
				if err != nil {
					return err
				}
				return printJSON(cmd, issued)
			})
		},
	}
	addWorkspaceFlag(cmd)
	flags := cmd.Flags()
	flags.StringVar((*string)(&spec.Kind), "kind", string(models.KeyToken), "the `KIND` of key: token, hmac (for Zephr's API) or jwt (for Authgear's)")
	flags.StringSliceVar(&scopes, "scopes", []string{string(models.ScopeRead), string(models.ScopeWrite), string(models.ScopeExport), string(models.ScopeErase)},
		"the `SCOPES` that it has, split by commas; there is also users:secrets")
	flags.StringVar(&spec.Name, "name", "", "a `NAME` for the console and the audit log")
	flags.IntVar(&spec.Days, "expires-in-days", 0, "let it expire after that many `DAYS`")
	return cmd
}
