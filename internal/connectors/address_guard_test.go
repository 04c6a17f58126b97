package connectors

import (
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"
)

// These addresses are only classified. Nothing here opens a connection.
func TestWhichAddressesMayBeDialled(t *testing.T) {
	t.Parallel()
	check := func(allowed []netip.Prefix, want bool, addresses string) {
		for address := range strings.FieldsSeq(addresses) {
			if mayDial(netip.MustParseAddr(address), allowed) != want {
				t.Errorf("%s with %v allowed: want %t", address, allowed, want)
			}
		}
	}
	check(nil, false, `127.0.0.1 127.9.9.9 0.0.0.0 0.1.2.3 10.1.2.3 172.16.0.1 172.31.255.255 192.168.1.1 169.254.169.254
		100.64.0.1 100.100.100.200 192.0.0.192 198.18.0.1 168.63.129.16 224.0.0.1 240.0.0.1 255.255.255.255
		:: ::1 fe80::1 fe80::1%eth0 fc00::1 fd00:ec2::254 fec0::1 ff02::1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::127.0.0.1
		64:ff9b::7f00:1 64:ff9b::a9fe:a9fe 64:ff9b:1::1 2002:7f00:1:: 2002:7f00:1::%eth0 2001::1 2001:db8::1`)
	check(nil, true, `93.184.216.34 172.32.0.1 100.128.0.1 ::ffff:93.184.216.34 2606:2800:220:1::1 64:ff9b::5db8:d822`)

	allowed := prefixes("10.1.0.0/16", "fd00:1::/32")
	check(allowed, true, `10.1.2.3 ::ffff:10.1.2.3 fd00:1::5 93.184.216.34`)
	check(allowed, false, `10.2.0.1 127.0.0.1 fd00:2::5`)
}

func TestWebhooksIgnoreProxySettings(t *testing.T) {
	t.Parallel()
	if guardedClient(nil).Transport.(*http.Transport).Proxy != nil {
		t.Error("through a proxy, the guard would see the proxy's address and not the receiver's")
	}
}

func TestRetryAfter(t *testing.T) {
	t.Parallel()
	now := time.Date(2027, 1, 1, 12, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"120":                           2 * time.Minute,
		"Fri, 01 Jan 2027 13:00:00 GMT": time.Hour,
		"Fri, 01 Jan 2027 11:00:00 GMT": 0,
		"Fri, 01 Jan 9999 13:00:00 GMT": maxRetryAfter,
		"4000000000":                    maxRetryAfter,
		"99999999999999999999999":       maxRetryAfter,
		"-5":                            0,
		"soon":                          0,
		"":                              0,
	} {
		if got := retryAfter(header, now); got != want {
			t.Errorf("%q: got %s, want %s", header, got, want)
		}
	}
}
