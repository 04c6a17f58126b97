package importer

import (
	"cmp"
	"strings"
)

var delimiterNames = map[string]string{",": "commas", ";": "semicolons", "\t": "tabs", "|": "pipes"}

// Kind names the format and any source, as in "Shopify CSV". It holds nothing personal, so it outlives an erasure.
func (i *Import) Kind() string { return strings.TrimSpace(i.Source + " " + i.formatName()) }

// Layout says how the file was read, as in "CSV with semicolons, Windows-1252, gzipped".
func (i *Import) Layout() string {
	layout := i.formatName()
	if i.Delimiter != "" {
		layout += " with " + cmp.Or(delimiterNames[i.Delimiter], "“"+i.Delimiter+"”")
	}
	if i.Encoding != "" {
		layout += ", " + i.Encoding
	}
	return layout + map[string]string{"gzip": ", gzipped", "zip": ", in a ZIP"}[i.Packing]
}

func (i *Import) formatName() string {
	if i.Format == feedFormat {
		return "Connected system"
	}
	return strings.ToUpper(string(i.Format))
}
