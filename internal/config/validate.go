package config

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	minSecretLength = 16
	maxDays         = 36500
)

// validate reports every wrong setting at once. It never quotes one that may hold a secret.
func (c *Config) validate() error {
	var problems []error
	require := func(holds bool, format string, args ...any) {
		if !holds {
			problems = append(problems, fmt.Errorf(format, args...))
		}
	}
	require(c.DatabaseURL == "" || isDatabaseURL(c.DatabaseURL),
		"DATABASE_URL must be a PostgreSQL URL such as postgres://user:password@host/userdesk, and any file it names must be readable")
	require(isAddress(c.Listen), "USERDESK_LISTEN must be an address and port such as 127.0.0.1:8080, not %q", c.Listen)
	require(c.MetricsListen == "" || isAddress(c.MetricsListen),
		"USERDESK_METRICS_LISTEN must be an address and port such as 127.0.0.1:9090, not %q", c.MetricsListen)
	require(c.BaseURL == "" || isOrigin(c.BaseURL),
		"USERDESK_BASE_URL must be a URL with no path, such as https://userdesk.example.com")
	require(c.Secret == "" || len(c.Secret) >= minSecretLength,
		"USERDESK_SECRET must have at least %d characters; make one with: openssl rand -hex 32", minSecretLength)
	require(c.FilePurgeDays >= 0 && c.FilePurgeDays <= maxDays, "SCH_DELETE_DAYS must be from 0 to %d", maxDays)
	require(c.LogFormat == "text" || c.LogFormat == "json", "USERDESK_LOG_FORMAT must be text or json, not %q", c.LogFormat)
	if c.OIDC.Issuer == "" {
		require(c.OIDC.ClientID == "", "USERDESK_OIDC_CLIENT_ID needs USERDESK_OIDC_ISSUER")
		require(c.PasswordSignIn, "USERDESK_PASSWORD_SIGN_IN=false needs USERDESK_OIDC_ISSUER, or nobody could sign in")
	} else {
		require(webURL(c.OIDC.Issuer) != nil, "USERDESK_OIDC_ISSUER must be a URL such as https://login.example.com")
		require(c.OIDC.ClientID != "", "USERDESK_OIDC_ISSUER needs USERDESK_OIDC_CLIENT_ID")
	}
	_, err := c.OIDC.Rules()
	return errors.Join(append(problems, err)...)
}

func isDatabaseURL(text string) bool {
	_, err := pgconn.ParseConfig(text)
	return err == nil
}

func isAddress(text string) bool {
	_, port, err := net.SplitHostPort(text)
	if err != nil {
		return false
	}
	_, err = strconv.ParseUint(port, 10, 16)
	return err == nil
}

func isOrigin(text string) bool {
	parsed := webURL(text)
	return parsed != nil && strings.Trim(parsed.Path, "/") == ""
}

// webURL returns nil unless text is a plain http or https URL.
func webURL(text string) *url.URL {
	parsed, err := url.Parse(text)
	if err != nil || parsed.Hostname() == "" || parsed.User != nil || strings.ContainsAny(text, "?#") {
		return nil
	}
	if !strings.HasPrefix(text, "http://") && !strings.HasPrefix(text, "https://") {
		return nil
	}
	return parsed
}

// urlOf returns the URL at which a browser on this machine reaches a listen address.
func urlOf(address string) string {
	host, port, _ := net.SplitHostPort(address)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "localhost"
	}
	return "http://" + net.JoinHostPort(host, port)
}
