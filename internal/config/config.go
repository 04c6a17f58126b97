// Package config reads Userdesk's settings from the environment into one validated struct.
package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/caarlos0/env/v11"
)

// Config holds every setting. docs/settings.md describes each one.
type Config struct {
	// DatabaseURL is empty for the private PostgreSQL.
	DatabaseURL string `env:"DATABASE_URL"`
	// DataDir is an absolute path.
	DataDir string `env:"USERDESK_DATA_DIR"`
	Listen  string `env:"USERDESK_LISTEN" envDefault:"127.0.0.1:8080"`
	// BaseURL has no trailing slash.
	BaseURL string `env:"USERDESK_BASE_URL"`
	// Secret is empty until EnsureSecret, unless the environment gave one.
	Secret string `env:"USERDESK_SECRET"`
	// StorageURL is empty for the data folder.
	StorageURL     string         `env:"USERDESK_STORAGE_URL"`
	TrustedProxies []netip.Prefix `env:"USERDESK_TRUSTED_PROXIES"`
	// WebhookAllowedRanges are the private addresses that webhooks may nevertheless reach.
	WebhookAllowedRanges []netip.Prefix `env:"USERDESK_WEBHOOK_ALLOWED_RANGES"`
	// FilePurgeDays is the delay before an erased user's files leave storage, in a workspace that sets none.
	FilePurgeDays int `env:"SCH_DELETE_DAYS" envDefault:"30"`
	// MetricsListen is empty when metrics are off.
	MetricsListen  string     `env:"USERDESK_METRICS_LISTEN"`
	LogLevel       slog.Level `env:"USERDESK_LOG_LEVEL" envDefault:"info"`
	LogFormat      string     `env:"USERDESK_LOG_FORMAT" envDefault:"text"`
	PasswordSignIn bool       `env:"USERDESK_PASSWORD_SIGN_IN" envDefault:"true"`
	OIDC           OIDC
}

// OIDC holds the settings of single sign-on, which is on when Issuer is set.
type OIDC struct {
	Issuer       string `env:"USERDESK_OIDC_ISSUER"`
	ClientID     string `env:"USERDESK_OIDC_CLIENT_ID"`
	ClientSecret string `env:"USERDESK_OIDC_CLIENT_SECRET"`
	GroupsClaim  string `env:"USERDESK_OIDC_GROUPS_CLAIM" envDefault:"groups"`
	GroupRoles   string `env:"USERDESK_OIDC_GROUP_ROLES"`
}

// secretSettings may instead be read from the file that NAME_FILE names.
var secretSettings = []string{"DATABASE_URL", "USERDESK_SECRET", "USERDESK_STORAGE_URL", "USERDESK_OIDC_CLIENT_SECRET"}

// Load reads and checks the settings in the environment. An empty variable counts as unset.
func Load() (Config, error) {
	return parse(env.ToMap(os.Environ()))
}

func parse(environment map[string]string) (Config, error) {
	if err := readSecretFiles(environment); err != nil {
		return Config{}, err
	}
	c, err := env.ParseAsWithOptions[Config](env.Options{
		Environment: environment,
		FuncMap:     map[reflect.Type]env.ParserFunc{reflect.TypeFor[[]netip.Prefix](): parseRanges},
	})
	if err != nil {
		return Config{}, nameSetting(err, environment)
	}
	if err := c.validate(); err != nil {
		return Config{}, err
	}
	if c.DataDir == "" {
		c.DataDir, err = DefaultDataDir()
	} else {
		c.DataDir, err = filepath.Abs(c.DataDir)
	}
	if err != nil {
		return Config{}, fmt.Errorf("USERDESK_DATA_DIR: %w", err)
	}
	if c.BaseURL = strings.TrimRight(c.BaseURL, "/"); c.BaseURL == "" {
		c.BaseURL = urlOf(c.Listen)
	}
	return c, nil
}

// OverTLS reports whether browsers reach Userdesk by https.
func (c *Config) OverTLS() bool { return strings.HasPrefix(c.BaseURL, "https://") }

// SetListen changes the listen address, and with it a base URL that was derived from the old one.
func (c *Config) SetListen(address string) {
	if c.BaseURL == urlOf(c.Listen) {
		c.BaseURL = urlOf(address)
	}
	c.Listen = address
}

func readSecretFiles(environment map[string]string) error {
	for _, name := range secretSettings {
		path := environment[name+"_FILE"]
		if path == "" {
			continue
		}
		if environment[name] != "" {
			return fmt.Errorf("%s and %s_FILE are both set: keep one", name, name)
		}
		value, err := readValue(path)
		if err != nil {
			return fmt.Errorf("%s_FILE: %w", name, err)
		}
		environment[name] = value
	}
	return nil
}

func readValue(path string) (string, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	value := strings.TrimSpace(string(content))
	if value == "" {
		return "", fmt.Errorf("%s is empty", path)
	}
	return value, nil
}

// parseRanges reads a comma-separated list of CIDR ranges and single addresses.
func parseRanges(list string) (any, error) {
	var ranges []netip.Prefix
	for item := range strings.FieldsSeq(strings.ReplaceAll(list, ",", " ")) {
		if address, err := netip.ParseAddr(item); err == nil {
			address = address.Unmap()
			ranges = append(ranges, netip.PrefixFrom(address, address.BitLen()))
			continue
		}
		prefix, err := netip.ParsePrefix(item)
		if err != nil {
			return nil, err
		}
		ranges = append(ranges, prefix.Masked())
	}
	return ranges, nil
}

// nameSetting rewords the library's error, which names the Go field and not the variable.
func nameSetting(err error, environment map[string]string) error {
	failure, ok := errors.AsType[env.ParseError](err)
	if !ok {
		return err
	}
	field, _ := reflect.TypeFor[Config]().FieldByName(failure.Name)
	name := field.Tag.Get("env")
	wanted := map[reflect.Type]string{
		reflect.TypeFor[int]():            "a whole number",
		reflect.TypeFor[bool]():           "true or false",
		reflect.TypeFor[slog.Level]():     "debug, info, warn or error",
		reflect.TypeFor[[]netip.Prefix](): "a comma-separated list of addresses or ranges, such as 10.0.0.0/8",
	}
	return fmt.Errorf("%s must be %s, not %q", name, wanted[field.Type], environment[name])
}
