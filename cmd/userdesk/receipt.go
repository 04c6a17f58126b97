package main

import (
	"errors"
	"io/fs"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"userdesk/internal/app"
	"userdesk/internal/config"
	"userdesk/internal/keyring"
	"userdesk/internal/privacy"
	"userdesk/models"
)

const maxReceiptBytes = 16 << 20

func receiptCommand() *cobra.Command {
	var publicKey string
	verify := &cobra.Command{
		Use:   "verify FILE",
		Short: "Check a receipt's signature",
		Long: "Check that a receipt (- for standard input) is exactly as it was signed. It needs no database and no network.\n" +
			"Without --public-key it checks against this installation's key. The key inside the receipt is never trusted.",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return verifyReceipt(cmd, args[0], publicKey) },
	}
	verify.Flags().StringVar(&publicKey, "public-key", "", "the issuer's `KEY` in base64, or a file that holds it")
	group := &cobra.Command{Use: "receipt", Short: "Fetch and check erasure receipts"}
	group.AddCommand(receiptShowCommand(), verify, &cobra.Command{
		Use:   "key",
		Short: "Print the public key that checks this installation's receipts",
		RunE: func(cmd *cobra.Command, _ []string) error {
			key, err := ownPublicKey()
			if err != nil {
				return err
			}
			return printLine(cmd, "%s", key)
		},
	})
	return group
}

func receiptShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "show ID",
		Short:   "Print a completed erasure's signed receipt",
		Long:    "Print the signed receipt of a completed erasure as JSON. ID is the request's id, which \"userdesk erase\" prints.",
		Example: "  userdesk receipt show 1 --workspace acme > receipt.json",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			id, err := strconv.ParseInt(args[0], 10, 64)
			if err != nil {
				return wrongCall("the request's id is a number, such as 42, not %q", args[0])
			}
			return withWorkspace(cmd, func(a *app.App, caller models.Caller) error {
				document, err := a.Privacy.SignedReceipt(cmd.Context(), caller.Workspace, id)
				if err != nil {
					return err
				}
				return printLine(cmd, "%s", document)
			})
		},
	}
	addWorkspaceFlag(cmd)
	return cmd
}

func ownPublicKey() (string, error) {
	settings, err := config.Load()
	if err != nil {
		return "", err
	}
	if err := settings.ReadSecret(); errors.Is(err, fs.ErrNotExist) {
		return "", errors.New("there is no installation here; to check a receipt, give --public-key with what \"userdesk receipt key\" prints on the one that issued it")
	} else if err != nil {
		return "", err
	}
	return privacy.PublicKey(keyring.New(settings.Secret)), nil
}

func verifyReceipt(cmd *cobra.Command, path, publicKey string) error {
	document, err := readInput(cmd, path, maxReceiptBytes)
	if err != nil {
		return err
	}
	if publicKey == "" {
		if publicKey, err = ownPublicKey(); err != nil {
			return err
		}
	} else if inFile, err := readInput(cmd, publicKey, maxReceiptBytes); err == nil {
		publicKey = string(inFile)
	}
	receipt, err := privacy.Verify(document, publicKey)
	if err != nil {
		return err
	}
	return printLine(cmd, "Valid: erasure %s in workspace %s, completed %s.", receipt.Reference, receipt.Workspace, receipt.CompletedAt.Format(time.RFC3339))
}
