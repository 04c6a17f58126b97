package connectors

import (
	"cmp"
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"userdesk/models"
)

// neutralSettings overrides all that pgx would otherwise take from PG* variables and from files in this account's home.
var neutralSettings = map[string]string{
	"host": "", "port": "5432", "dbname": "", "user": "", "password": "", "passfile": "", "options": "",
	"application_name": "userdesk", "connect_timeout": "10", "target_session_attrs": "any",
	"sslmode": "prefer", "sslcert": "", "sslkey": "", "sslpassword": "", "sslrootcert": "", "sslcertmode": "allow",
	"sslsni": "1", "sslnegotiation": "postgres", "channel_binding": "prefer", "require_auth": "",
	"min_protocol_version": "3.0", "max_protocol_version": "3.0",
}

var (
	urlParameters = []string{
		"host", "port", "dbname", "user", "password", "options", "application_name", "connect_timeout",
		"target_session_attrs", "sslmode", "sslnegotiation", "channel_binding",
	}
	// fileParameters read this machine's files, which only the command line may ask for.
	fileParameters = []string{"sslrootcert", "sslcert", "sslkey", "sslpassword"}

	errDatabaseURL = models.Invalid("url", "The URL must look like postgres://user:password@host:5432/database, "+
		"with one host, and with characters such as @, / and # in the password percent-encoded.")
)

// databaseConfig reads a URL so that the connection uses what it says and nothing of this process's own.
func databaseConfig(c credentials) (*pgconn.Config, error) {
	settings, err := urlSettings(c)
	if err != nil {
		return nil, err
	}
	// On a socket a server can admit Userdesk for the account it runs as. The private cluster does so, as a superuser.
	if strings.HasPrefix(settings["host"], "/") && !c.FromCommand {
		settings["require_auth"] = "!none"
	}
	var text strings.Builder
	quote := strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	for key, value := range settings {
		fmt.Fprintf(&text, "%s='%s' ", key, quote.Replace(value))
	}
	config, err := pgconn.ParseConfig(text.String())
	if err != nil {
		// The parser's message may quote the password.
		return nil, models.Invalid("url", "The URL's port, sslmode or another of its parameters has a value that cannot be used.")
	}
	config.RuntimeParams = map[string]string{"application_name": settings["application_name"], "client_encoding": "UTF8"}
	if settings["options"] != "" {
		config.RuntimeParams["options"] = settings["options"]
	}
	config.MaxProtocolMessageBodyLen = maxRowBytes
	return config, nil
}

func urlSettings(c credentials) (map[string]string, error) {
	parsed, err := url.Parse(c.URL)
	if err != nil || (parsed.Scheme != "postgres" && parsed.Scheme != "postgresql") || parsed.Fragment != "" || strings.Contains(parsed.Path, "@") {
		return nil, errDatabaseURL
	}
	// PostgreSQL's URLs do not read "+" as a space.
	query, err := url.ParseQuery(strings.ReplaceAll(parsed.RawQuery, "+", "%2B"))
	if err != nil {
		return nil, errDatabaseURL
	}
	settings := maps.Clone(neutralSettings)
	settings["host"], settings["port"] = parsed.Hostname(), cmp.Or(parsed.Port(), settings["port"])
	settings["dbname"], settings["user"] = strings.TrimPrefix(parsed.Path, "/"), parsed.User.Username()
	settings["password"], _ = parsed.User.Password()
	for key, values := range query {
		value := values[len(values)-1]
		switch {
		case slices.Contains(urlParameters, key) || (key == "sslrootcert" && value == "system"):
		case !slices.Contains(fileParameters, key):
			return nil, models.Invalid("url", "The URL cannot have the parameter %.40q. It can have %s.", key, strings.Join(urlParameters, ", "))
		case !c.FromCommand:
			return nil, models.Invalid("url", "%s uses a file on Userdesk's server, so this connection must be added with `userdesk system add`.", key)
		}
		settings[key] = value
	}
	for _, key := range []string{"host", "user", "dbname"} {
		if settings[key] == "" || strings.Contains(settings["host"], ",") || !models.Storable(settings[key]) {
			return nil, errDatabaseURL
		}
	}
	return settings, nil
}

// databaseAddress checks a database's URL and returns the part that may be shown.
func databaseAddress(c credentials) (string, error) {
	config, err := databaseConfig(c)
	switch {
	case err != nil:
		return "", err
	case strings.HasPrefix(config.Host, "/"):
		return config.Database + " on a local socket", nil
	default:
		return config.Database + " on " + net.JoinHostPort(config.Host, fmt.Sprint(config.Port)), nil
	}
}
