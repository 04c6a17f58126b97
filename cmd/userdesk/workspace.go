package main

import (
	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/models"
)

func workspaceCommand() *cobra.Command {
	var name string
	create := &cobra.Command{
		Use:     "create KEY",
		Short:   "Make a workspace",
		Long:    "Make a workspace. KEY names it in URLs and commands: 1 to 64 letters, digits, _ and -.",
		Example: `  userdesk workspace create acme --name "Acme Shop"`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withApp(cmd, func(a *app.App) error {
				workspace, err := a.Access.CreateWorkspace(cmd.Context(), models.CommandCaller(nil).Actor, args[0], name)
				if err != nil {
					return invalidAsWrongCall(err)
				}
				return printLine(cmd, "Created the workspace %s.", workspace.Key)
			})
		},
	}
	create.Flags().StringVar(&name, "name", "", "what the console calls it (default: the key)")
	group := &cobra.Command{Use: "workspace", Short: "Manage workspaces"}
	group.AddCommand(create, &cobra.Command{
		Use:   "list",
		Short: "Print each workspace's key and name, with a tab between them",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return withApp(cmd, func(a *app.App) error { return listWorkspaces(cmd, a) })
		},
	})
	return group
}

func listWorkspaces(cmd *cobra.Command, a *app.App) error {
	workspaces, err := a.Access.Workspaces(cmd.Context())
	if err != nil {
		return err
	}
	for _, workspace := range workspaces {
		if err := printLine(cmd, "%s\t%s", workspace.Key, printable(workspace.Name)); err != nil {
			return err
		}
	}
	return nil
}
