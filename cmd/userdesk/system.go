package main

import (
	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/connectors"
	"userdesk/models"
)

const maxDefinitionBytes = 1 << 20

func systemCommand() *cobra.Command {
	add := &cobra.Command{
		Use:   "add FILE",
		Short: "Add a connected system from JSON, or update the one of that name",
		Long: "Add a connected system from a JSON file (- for standard input), or update the one of that name.\n" +
			"The kinds are postgres-source, postgres-target, webhook, manual and notifications.\n" +
			"It prints the system as JSON, with the signing secret if it made one. That is shown only once.",
		Example: `  echo '{"name":"shop","kind":"postgres-target","url":"postgres://eraser@db.example.com/shop",
    "statements":["DELETE FROM customers WHERE id = @external_id"]}' | userdesk system add - --workspace acme`,
		Args: cobra.ExactArgs(1),
		RunE: addSystem,
	}
	addWorkspaceFlag(add)
	group := &cobra.Command{Use: "system", Short: "Manage connected systems"}
	group.AddCommand(add)
	return group
}

type addedSystem struct {
	ID        int64             `json:"id"`
	Name      string            `json:"name"`
	Kind      models.SystemKind `json:"kind"`
	Workspace string            `json:"workspace"`
	Outcome   string            `json:"outcome"`
	Secret    string            `json:"secret,omitempty"`
}

func addSystem(cmd *cobra.Command, args []string) error {
	document, err := readInput(cmd, args[0], maxDefinitionBytes)
	if err != nil {
		return err
	}
	definition, err := connectors.ParseDefinition(document)
	if err != nil {
		return err
	}
	return withWorkspace(cmd, func(a *app.App, caller models.Caller) error {
		saved, err := a.Systems.Save(cmd.Context(), connectors.Author{Caller: caller}, definition)
		if err != nil {
			return err
		}
		if saved.Warning != "" {
			cmd.PrintErrf("Saved, but the database could not be reached. %s\n", saved.Warning)
		}
		added := addedSystem{saved.System.ID, saved.System.Name, saved.System.Kind, caller.Workspace.Key, "unchanged", saved.NewSecret}
		if saved.Created {
			added.Outcome = "created"
		} else if saved.Changed {
			added.Outcome = "updated"
		}
		return printJSON(cmd, added)
	})
}
