// Package static embeds the console's stylesheet, script and icons.
package static

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"sync"
)

//go:embed css js icons/*.svg vendor/*.js favicon.svg
var files embed.FS

// Asset is a file whose Path changes with its content, so browsers may keep it for ever.
type Asset struct {
	Path        string
	ContentType string
	Content     []byte
	// Gzipped returns the content compressed.
	Gzipped func() []byte
}

// Each asset joins its files in the order of the patterns, and then of their names.
var (
	Stylesheet = bundle("console.css", "text/css; charset=utf-8", "css/base/*.css", "css/*.css")
	Script     = bundle("console.js", "text/javascript; charset=utf-8", "vendor/*.js", "js/*.js")
	Favicon    = bundle("favicon.svg", "image/svg+xml", "favicon.svg")
)

// Find returns the asset that a file's name means, whatever its fingerprint:
// during an upgrade, a page from one node may have its stylesheet from another.
func Find(name string) (Asset, bool) {
	stem, _, _ := strings.Cut(name, "-")
	for _, asset := range []Asset{Stylesheet, Script, Favicon} {
		if strings.HasPrefix(asset.Path, "/static/"+stem+"-") && path.Ext(asset.Path) == path.Ext(name) {
			return asset, true
		}
	}
	return Asset{}, false
}

func bundle(name, contentType string, patterns ...string) Asset {
	var content []byte
	for _, pattern := range patterns {
		// Neither call can fail on a constant pattern and embedded files.
		names, _ := fs.Glob(files, pattern)
		for _, name := range names {
			part, _ := files.ReadFile(name)
			content = append(append(content, part...), '\n')
		}
	}
	sum, extension := sha256.Sum256(content), path.Ext(name)
	return Asset{
		Path:        fmt.Sprintf("/static/%s-%x%s", strings.TrimSuffix(name, extension), sum[:6], extension),
		ContentType: contentType,
		Content:     content,
		Gzipped:     sync.OnceValue(func() []byte { return compress(content) }),
	}
}

func compress(content []byte) []byte {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	// Writing to memory cannot fail.
	_, _ = writer.Write(content)
	_ = writer.Close()
	return packed.Bytes()
}

// IconShapes returns what stands inside the svg element of icons/NAME.svg, a file from Lucide.
func IconShapes(name string) (string, error) {
	content, err := files.ReadFile("icons/" + name + ".svg")
	if err != nil {
		return "", err
	}
	_, element, _ := strings.Cut(string(content), "<svg")
	_, shapes, _ := strings.Cut(element, ">")
	shapes, _, _ = strings.Cut(shapes, "</svg>")
	return strings.TrimSpace(shapes), nil
}
