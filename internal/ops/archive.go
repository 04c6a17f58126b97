package ops

import (
	"archive/zip"
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"filippo.io/age"

	"userdesk/internal/blob"
	"userdesk/internal/keyring"
)

// A backup is one line of JSON, then an age-encrypted ZIP that holds the database and the files.
// All of this is a stored format: later versions must read it.
const (
	backupFormat  = "userdesk-backup"
	backupVersion = 1
	databaseEntry = "database.dump"
	filesFolder   = "files/"

	copyBuffer = 1 << 20
)

type backupHeader struct {
	Format    string    `json:"format"`
	Version   int       `json:"version"`
	CreatedAt time.Time `json:"created_at"`
	Secret    string    `json:"secret,omitempty"`
}

func backupEnvelope(keys *keyring.Keyring) blob.Envelope {
	return blob.Envelope{Keys: keys, Key: backupFormat}
}

// writeArchive writes the header, then the entries that fill adds.
func writeArchive(out io.Writer, header backupHeader, keys *keyring.Keyring, fill func(*zip.Writer) error) error {
	if err := json.NewEncoder(out).Encode(header); err != nil { //nolint:gosec // The secret is there only when it was asked for.
		return err
	}
	encrypted, err := age.Encrypt(out, backupEnvelope(keys))
	if err != nil {
		return err
	}
	entries := zip.NewWriter(encrypted)
	if err := fill(entries); err != nil {
		return err
	}
	return errors.Join(entries.Close(), encrypted.Close())
}

// readHeader returns a backup's header and the encrypted rest.
func readHeader(file *os.File) (backupHeader, *io.SectionReader, error) {
	info, err := file.Stat()
	if err != nil {
		return backupHeader{}, nil, err
	}
	var header backupHeader
	line, err := bufio.NewReaderSize(file, copyBuffer).ReadSlice('\n')
	if err != nil || json.Unmarshal(line, &header) != nil || header.Format != backupFormat || !info.Mode().IsRegular() {
		return header, nil, fmt.Errorf("%s is not a file that \"userdesk backup\" made", file.Name())
	}
	if header.Version > backupVersion {
		return header, nil, errors.New("a newer release of Userdesk made this backup: restore it with that release")
	}
	return header, io.NewSectionReader(file, int64(len(line)), info.Size()-int64(len(line))), nil
}

var errBackupDamaged = errors.New("the backup is damaged or incomplete")

// openArchive decrypts a backup, and reads it through once so that damage shows before anything is replaced.
func openArchive(encrypted *io.SectionReader, keys *keyring.Keyring) (*zip.Reader, error) {
	plain, size, err := age.DecryptReaderAt(encrypted, encrypted.Size(), backupEnvelope(keys))
	if errors.As(err, new(*age.NoIdentityMatchError)) {
		return nil, errors.New("the backup was made with another secret: set USERDESK_SECRET to that one, and use an empty USERDESK_DATA_DIR")
	}
	if err != nil {
		return nil, errBackupDamaged
	}
	if _, err := bufio.NewReaderSize(io.NewSectionReader(plain, 0, size), copyBuffer).WriteTo(struct{ io.Writer }{io.Discard}); err != nil {
		return nil, errBackupDamaged
	}
	return zip.NewReader(plain, size)
}
