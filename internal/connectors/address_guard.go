package connectors

import (
	"net"
	"net/http"
	"net/netip"
	"slices"
	"syscall"
	"time"
)

var (
	// specialRanges are those, beyond what netip knows as private, that do not lead to the public internet.
	specialRanges = prefixes(
		"0.0.0.0/8", "100.64.0.0/10", "192.0.0.0/24", "192.0.2.0/24", "192.88.99.0/24", "198.18.0.0/15",
		"198.51.100.0/24", "203.0.113.0/24", "240.0.0.0/4",
		"168.63.129.16/32", // Azure's host agent.
		"2001::/23", "2001:db8::/32", "2002::/16", "3fff::/20",
	)
	publicIPv6 = netip.MustParsePrefix("2000::/3")
	nat64      = netip.MustParsePrefix("64:ff9b::/96")

	errAddressRefused = lasting("The address is loopback, private or link-local. " +
		"To allow it, add its range to USERDESK_WEBHOOK_ALLOWED_RANGES.")
)

func prefixes(ranges ...string) []netip.Prefix {
	parsed := make([]netip.Prefix, len(ranges))
	for i, text := range ranges {
		parsed[i] = netip.MustParsePrefix(text)
	}
	return parsed
}

// mayDial reports whether a webhook may go to the address: it is public, or in an allowed range.
func mayDial(address netip.Addr, allowed []netip.Prefix) bool {
	// A prefix never contains an address with a zone, nor an IPv4 address in IPv6 dress.
	address = address.WithZone("").Unmap()
	if nat64.Contains(address) {
		address = netip.AddrFrom4([4]byte(address.AsSlice()[12:]))
	}
	contains := func(prefix netip.Prefix) bool { return prefix.Contains(address) }
	if slices.ContainsFunc(allowed, contains) {
		return true
	}
	return address.IsGlobalUnicast() && !address.IsPrivate() && !slices.ContainsFunc(specialRanges, contains) &&
		(address.Is4() || publicIPv6.Contains(address))
}

// guardedClient checks each address as it is dialled, so a name cannot resolve one way for a check and another for the call.
// It follows no redirect and uses no proxy, as either would take the request to an address that the URL does not name.
func guardedClient(allowed []netip.Prefix) *http.Client {
	dialer := &net.Dialer{Control: func(_, address string, _ syscall.RawConn) error {
		if target, err := netip.ParseAddrPort(address); err != nil || !mayDial(target.Addr(), allowed) {
			return errAddressRefused
		}
		return nil
	}}
	return &http.Client{
		Timeout:       webhookTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext:            dialer.DialContext,
			ForceAttemptHTTP2:      true,
			DisableCompression:     true,
			MaxIdleConnsPerHost:    callsAtOnce,
			IdleConnTimeout:        30 * time.Second,
			MaxResponseHeaderBytes: 64 << 10,
		},
	}
}
