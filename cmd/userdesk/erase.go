package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/privacy"
	"userdesk/models"
)

type eraseFlags struct {
	now                            bool
	regulation, receivedOn, ticket string
}

func eraseCommand() *cobra.Command {
	var flags eraseFlags
	cmd := &cobra.Command{
		Use:   "erase USER",
		Short: "Schedule a user's erasure, or erase them now",
		Long: "Open an erasure request for the user with that sub, external id or email, and print it as JSON.\n" +
			"With --now it also does the work, with or without a running server, and takes over an erasure that is already open.\n" +
			"It then exits with 0 only once the request is completed. Approval and legal holds bind it like any other.",
		Example: "  userdesk erase ada@example.com --workspace acme --now",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			receivedOn, err := privacy.ParseDay(flags.receivedOn)
			if err != nil {
				return wrongCall("%v", err)
			}
			opening := privacy.Opening{
				Type: models.RequestErasure, Regulation: models.Regulation(flags.regulation), ReceivedOn: receivedOn, Ticket: flags.ticket, RunNow: flags.now,
			}
			return withWorkspace(cmd, func(a *app.App, caller models.Caller) error { return erase(cmd, a, caller, args[0], opening) })
		},
	}
	addWorkspaceFlag(cmd)
	cmd.Flags().BoolVar(&flags.now, "now", false, "skip the grace period, and purge the user's files at once")
	cmd.Flags().StringVar(&flags.regulation, "regulation", "gdpr", "gdpr or ccpa, which sets the due date")
	cmd.Flags().StringVar(&flags.receivedOn, "received-on", "", "the `DAY` on which the person asked, as YYYY-MM-DD (default today)")
	cmd.Flags().StringVar(&flags.ticket, "ticket", "", "the ticket's `REFERENCE`")
	return cmd
}

type erasureResult struct {
	ID        int64                `json:"id"`
	Reference string               `json:"reference"`
	Status    models.RequestStatus `json:"status"`
	Matched   bool                 `json:"matched"`
	DueOn     string               `json:"due_on"`
	RunAt     time.Time            `json:"run_at"`
}

func erase(cmd *cobra.Command, a *app.App, caller models.Caller, identifier string, opening privacy.Opening) error {
	ctx := cmd.Context()
	start := a.Privacy.Open
	if opening.RunNow {
		start = a.Privacy.EraseNow
	}
	r, err := start(ctx, caller, identifier, opening)
	if candidates := models.AsError(err).Candidates; len(candidates) > 0 {
		return fmt.Errorf("%w\n  %s", err, strings.Join(candidates, "\n  "))
	}
	if err != nil {
		return invalidAsWrongCall(err)
	}
	if r.UserID == 0 {
		cmd.PrintErrln("No user has this identifier. The request still puts it on the suppression list, and goes to connected systems.")
	}
	if err := printJSON(cmd, erasureResult{r.ID, r.Reference, r.Status, r.UserID != 0, r.DueOn.Format(time.DateOnly), r.RunAt}); err != nil {
		return err
	}
	steps, err := a.Privacy.Steps(ctx, r)
	for _, step := range steps {
		cmd.PrintErrln(strings.TrimSpace(fmt.Sprintf("%s: %s. %s", step.SystemName, step.State, step.Summary())))
	}
	if r.Status == models.RequestCompleted {
		cmd.PrintErrf("For the signed receipt, run: userdesk receipt show %d --workspace %s\n", r.ID, caller.Workspace.Key)
	}
	unfinished := whyUnfinished(r)
	if err != nil || opening.RunNow {
		return errors.Join(err, unfinished)
	}
	if r.Held || r.AwaitsApproval {
		cmd.PrintErrf("Note: %v\n", unfinished)
	}
	return nil
}

func whyUnfinished(r *models.Request) error {
	switch {
	case r.Status == models.RequestCompleted:
		return nil
	case r.Held:
		return errors.New("the user is under a legal hold, so nothing is erased until it is lifted")
	case r.AwaitsApproval:
		return errors.New("this workspace needs a second person's approval, so nothing is erased until a manager gives it in the console")
	case r.Status == models.RequestFailed:
		return fmt.Errorf("the request failed: %s", r.Cause)
	case r.Status == models.RequestRunning:
		return errors.New("the user is erased here, but the request stays open until every connected system's step has ended; follow it under Requests in the console")
	default:
		return fmt.Errorf("the request is %s", r.Status)
	}
}
