package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/spf13/cobra"

	"userdesk/internal/config"
	"userdesk/internal/keyring"
	"userdesk/internal/privacy"
)

const maxReceiptBytes = 16 << 20

func init() { register(receiptCommand) }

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
	group := &cobra.Command{Use: "receipt", Short: "Check erasure receipts"}
	group.AddCommand(verify, &cobra.Command{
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

// readInput reads a small file, or standard input for "-".
func readInput(cmd *cobra.Command, path string, limit int64) ([]byte, error) {
	input := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		input = file
	}
	content, err := io.ReadAll(io.LimitReader(input, limit+1))
	if int64(len(content)) > limit {
		return nil, fmt.Errorf("%s is over the limit of %d MiB", path, limit>>20)
	}
	return content, err
}
