// Package views holds the console's layouts, pages and components.
package views

import (
	"context"
	"net/url"
	"strings"
	"time"

	"userdesk/models"
)

// Viewer is who a page is drawn for. It travels in the context, so that pages take only their own data.
type Viewer struct {
	// Caller has no workspace on pages outside one.
	models.Caller
	// Operator is nil for the signed-out.
	Operator    *models.Operator
	Memberships []models.Membership
	CSRFToken   string
	// Flash says what the previous request did.
	Flash string
	Now   time.Time
}

type viewerKey struct{}

// WithViewer returns the context to render in.
func WithViewer(ctx context.Context, viewer *Viewer) context.Context {
	return context.WithValue(ctx, viewerKey{}, viewer)
}

// ViewerOf returns who the page is drawn for.
func ViewerOf(ctx context.Context) *Viewer {
	if viewer, ok := ctx.Value(viewerKey{}).(*Viewer); ok {
		return viewer
	}
	return &Viewer{}
}

// Can reports whether the viewer has at least that role in the page's workspace.
func Can(ctx context.Context, least models.Role) bool { return ViewerOf(ctx).Role.AtLeast(least) }

// IsOwner reports whether the viewer is an owner of the installation.
func IsOwner(ctx context.Context) bool {
	operator := ViewerOf(ctx).Operator
	return operator != nil && operator.Owner
}

// URL returns a path in the page's workspace, such as URL(ctx, "users", sub).
func URL(ctx context.Context, segments ...string) string {
	return WorkspaceURL(ViewerOf(ctx).Workspace, segments...)
}

// WorkspaceURL returns a path in a workspace. It escapes each segment, so a slash in one separates nothing.
func WorkspaceURL(workspace *models.Workspace, segments ...string) string {
	escaped := make([]string, len(segments))
	for i, segment := range segments {
		escaped[i] = url.PathEscape(segment)
	}
	return "/w/" + workspace.Key + "/" + strings.Join(escaped, "/")
}

// WithQuery adds to a path the parameters that have a value.
func WithQuery(path string, query url.Values) string {
	kept := url.Values{}
	for name, values := range query {
		if strings.Join(values, "") != "" {
			kept[name] = values
		}
	}
	if len(kept) == 0 {
		return path
	}
	return path + "?" + kept.Encode()
}
