package ops

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"strings"
	"time"

	"userdesk/internal/blob"
	"userdesk/internal/config"
	"userdesk/internal/database"
	"userdesk/internal/keyring"
	"userdesk/internal/localdb"
)

// Verdict is how one of the doctor's checks came out.
type Verdict string

// The verdicts. Only Failed keeps Userdesk from working.
const (
	Passed  Verdict = "ok"
	Warning Verdict = "warn"
	Failed  Verdict = "FAIL"
)

// Finding is the result of one check. Unless it passed, Text says how to mend it.
type Finding struct {
	Check   string
	Verdict Verdict
	Text    string
}

type doctor struct {
	settings config.Config
	findings []Finding
	// db is nil if it cannot be reached. current is true if it also has this build's schema.
	db      *database.DB
	current bool
}

// Diagnose checks the installation. It migrates nothing and makes no secret, but does start the private cluster.
func Diagnose(ctx context.Context, settings config.Config) (findings []Finding, err error) {
	d := &doctor{settings: settings}
	if err := CheckDataDir(settings); err != nil {
		return []Finding{{"data folder", Failed, err.Error()}}, nil
	}
	url := settings.DatabaseURL
	if url == "" {
		if cluster, failure := localdb.Start(ctx, settings.DataDir); failure != nil {
			d.note("database", Failed, "%v", failure)
		} else {
			defer func() { err = errors.Join(err, cluster.Close()) }()
			url = cluster.URL()
		}
	}
	if url != "" {
		if d.db, err = database.Open(ctx, url, time.Now); err != nil {
			d.note("database", Failed, "%v\nCheck that the server runs, and the host, name, user and password in DATABASE_URL.", err)
		} else {
			defer func() { err = errors.Join(err, d.db.Close()) }()
			d.checkDatabase(ctx)
		}
	}
	d.checkStorage(ctx, d.checkSecret(ctx))
	d.checkAddress()
	return d.findings, ctx.Err()
}

func (d *doctor) note(check string, verdict Verdict, format string, args ...any) {
	d.findings = append(d.findings, Finding{check, verdict, fmt.Sprintf(format, args...)})
}

// checkSecret returns the keyring, or nil if there is no secret that fits the database.
func (d *doctor) checkSecret(ctx context.Context) *keyring.Keyring {
	source := "USERDESK_SECRET"
	if d.settings.Secret == "" {
		source = d.settings.SecretPath()
	}
	var fingerprints [][]byte
	if d.db != nil {
		// Before the first start there is no such table, and so no secret to match.
		d.db.Gorm(ctx).Raw("SELECT secret_fingerprint FROM installation").Scan(&fingerprints)
	}
	err := d.settings.ReadSecret()
	keys := keyring.New(d.settings.Secret)
	switch {
	case errors.Is(err, fs.ErrNotExist) && len(fingerprints) == 0:
		d.note("secret", Passed, "none yet; the first start makes one in %s", source)
	case errors.Is(err, fs.ErrNotExist):
		d.note("secret", Failed, "the database has a secret, but this node has none: set USERDESK_SECRET to the original, or put it back in %s", source)
	case err != nil:
		d.note("secret", Failed, "%v\nPut the original secret back in that file, readable by this account, or set USERDESK_SECRET.", err)
	case len(fingerprints) > 0 && !bytes.Equal(fingerprints[0], keys.Fingerprint()):
		d.note("secret", Failed, "%v", database.ErrWrongSecret)
	default:
		d.note("secret", Passed, "from %s; keep a copy, as files and backups cannot be read without it", source)
		return keys
	}
	return nil
}

func (d *doctor) checkStorage(ctx context.Context, keys *keyring.Keyring) {
	mayMatch := keys != nil && d.current
	if keys == nil {
		keys = keyring.New(rand.Text())
	}
	store, err := blob.Open(ctx, d.settings.StorageURL, d.settings.DataDir, keys)
	if err != nil {
		d.note("storage", Failed, "%v", err)
		return
	}
	if err := tryStorage(ctx, store); err != nil {
		d.note("storage", Failed, "%s: %v\nCheck USERDESK_STORAGE_URL, the free space, and that this account "+
			"(for S3: AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY) may write, read, list and delete there.", store.Location(), err)
		return
	}
	if mayMatch {
		bound, err := boundStorageID(ctx, d.db)
		if err == nil && bound != "" {
			err = matchStorage(ctx, store, bound)
		}
		if err != nil {
			d.note("storage", Failed, "%v", err)
			return
		}
	}
	d.note("storage", Passed, "%s: wrote, read and deleted a file", store.Location())
}

func tryStorage(ctx context.Context, store *blob.Store) error {
	prefix := "doctor/" + rand.Text() + "/"
	if err := store.Put(ctx, prefix+"probe", []byte("probe")); err != nil {
		return err
	}
	_, err := store.Get(ctx, prefix+"probe")
	return errors.Join(err, store.DeletePrefix(ctx, prefix))
}

func (d *doctor) checkAddress() {
	address, _ := netip.ParseAddrPort(d.settings.Listen)
	local := address.Addr().IsLoopback() || strings.HasPrefix(d.settings.Listen, "localhost:")
	secure := d.settings.OverTLS()
	switch {
	case !local && !secure:
		d.note("address", Warning, "%s is open to the network without TLS: put a TLS proxy in front, and set USERDESK_BASE_URL to its https URL", d.settings.Listen)
	case secure && len(d.settings.TrustedProxies) == 0:
		d.note("address", Warning, "every client seems to come from the proxy, and shares its sign-in throttle: name the proxy in USERDESK_TRUSTED_PROXIES")
	default:
		d.note("address", Passed, "%s", d.settings.BaseURL)
	}
}
