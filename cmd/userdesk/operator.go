package main

import (
	"io"
	"strings"

	"github.com/spf13/cobra"

	"userdesk/internal/access"
	"userdesk/internal/app"
	"userdesk/models"
)

func operatorCommand() *cobra.Command {
	group := &cobra.Command{Use: "operator", Short: "Manage the people who sign in to the console"}
	group.AddCommand(operatorCreateCommand(), operatorRecoverCommand())
	return group
}

func operatorCreateCommand() *cobra.Command {
	var input access.NewOperator
	var passwordOnStdin bool
	cmd := &cobra.Command{
		Use:   "create EMAIL",
		Short: "Make an operator with a role in a workspace",
		Long: "Make an operator with a role in a workspace. The first operator is an owner.\n" +
			"An operator who exists, given with their present password, gains the role in a further workspace.",
		Example: `  echo "$PASSWORD" | userdesk operator create ada@example.com --workspace acme --role admin --password-stdin`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			input.Email = args[0]
			if passwordOnStdin {
				// Anything this long is refused as a password.
				line, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), 4096))
				if err != nil {
					return err
				}
				input.Password = strings.TrimRight(string(line), "\r\n")
			}
			return withWorkspace(cmd, func(a *app.App, caller models.Caller) error {
				if !passwordOnStdin && a.Config.PasswordSignIn {
					return wrongCall("give the password on standard input, with --password-stdin")
				}
				operator, err := a.Access.CreateOperator(cmd.Context(), caller, input)
				if err != nil {
					return invalidAsWrongCall(err)
				}
				if operator.Owner {
					cmd.PrintErrln(operator.Email, "is an owner of this installation.")
				}
				return printLine(cmd, "%s has the %s role in %s.", operator.Email, input.Role, caller.Workspace.Key)
			})
		},
	}
	addWorkspaceFlag(cmd)
	cmd.Flags().StringVar((*string)(&input.Role), "role", "", "the `ROLE`: viewer, agent, manager or admin (required)")
	cmd.Flags().StringVar(&input.Name, "name", "", "what the console calls them (default: the email)")
	cmd.Flags().BoolVar(&input.Owner, "owner", false, "also make them an owner of the installation")
	cmd.Flags().BoolVar(&passwordOnStdin, "password-stdin", false, "read the password from standard input (required unless passwords are off)")
	cobra.CheckErr(cmd.MarkFlagRequired("role"))
	return cmd
}

func operatorRecoverCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "recover EMAIL",
		Short: "Let a locked-out operator in again",
		Long: "End an operator's sign-ins, remove their password and second factor, and print a link\n" +
			"that lets them in once, within 24 hours, to choose a new password.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withApp(cmd, func(a *app.App) error {
				link, err := a.Access.Recover(cmd.Context(), args[0])
				if err != nil {
					return err
				}
				cmd.PrintErrln("Their password and second factor are removed. This link works once, for 24 hours:")
				return printLine(cmd, "%s", link)
			})
		},
	}
}
