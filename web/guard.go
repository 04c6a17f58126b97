package web

import (
	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/handlers/wire"
	"userdesk/internal/access"
	"userdesk/models"
)

// GuardKind is what a route asks of whoever calls it.
type GuardKind int

// The kinds of guard. From GuardVisitor on they read the cookie, and check the CSRF token of all but GET.
const (
	// GuardPublic asks nothing: the route is open, or its handler checks a signed link.
	GuardPublic GuardKind = iota + 1
	// GuardKey leaves the decision to a function that checks an API key.
	GuardKey
	// GuardVisitor is for the pages on which people sign in.
	GuardVisitor
	GuardSignedIn
	// GuardMember asks for a role in the workspace that the path names.
	GuardMember
)

// Guard says who may call a route.
type Guard struct {
	Kind GuardKind
	// Role is the least that a member needs.
	Role models.Role
	// Owner also asks for an owner of the installation.
	Owner bool
	// Export also applies the workspace's rule on who may export.
	Export bool

	checkKey fiber.Handler
}

var (
	public    = Guard{Kind: GuardPublic}
	visitor   = Guard{Kind: GuardVisitor}
	signedIn  = Guard{Kind: GuardSignedIn}
	owner     = Guard{Kind: GuardSignedIn, Owner: true}
	viewer    = Guard{Kind: GuardMember, Role: models.RoleViewer}
	agent     = Guard{Kind: GuardMember, Role: models.RoleAgent}
	mayExport = Guard{Kind: GuardMember, Role: models.RoleAgent, Export: true}
	manager   = Guard{Kind: GuardMember, Role: models.RoleManager}
	admin     = Guard{Kind: GuardMember, Role: models.RoleAdmin}
)

// keyGuard admits a request if check returns nil, having called handlers.SetCaller.
func keyGuard(check fiber.Handler) Guard { return Guard{Kind: GuardKey, checkKey: check} }

func (g Guard) usesCookie() bool { return g.Kind != GuardPublic && g.Kind != GuardKey }

func (g Guard) admit(c *fiber.Ctx, pages *handlers.Handlers) error {
	switch g.Kind {
	case GuardPublic:
		return nil
	case GuardKey:
		return g.checkKey(c)
	}
	if err := pages.Identify(c); err != nil {
		return err
	}
	if g.Kind == GuardVisitor {
		return pages.EnsureToken(c)
	}
	operator := handlers.Operator(c)
	if operator == nil {
		return access.ErrSignedOut
	}
	if g.Kind != GuardSignedIn {
		if err := g.admitMember(c); err != nil {
			return err
		}
	}
	if g.Owner && !operator.Owner {
		return models.Errorf(models.KindForbidden, "Only an owner of this installation may do this.")
	}
	return nil
}

func (g Guard) admitMember(c *fiber.Ctx) error {
	if err := handlers.EnterWorkspace(c); err != nil {
		return err
	}
	caller := handlers.Caller(c)
	if !caller.Role.AtLeast(g.Role) {
		return models.Errorf(models.KindForbidden, "This needs the %s role, and yours is %s. An admin of the workspace can change it.", g.Role, caller.Role)
	}
	if g.Export && !caller.MayExport() {
		return models.Errorf(models.KindForbidden, "This workspace keeps bulk export to managers.")
	}
	return nil
}

// scoped admits a key that has any of the scopes.
func scoped(authenticate wire.Authenticator, anyOf ...models.Scope) Guard {
	return keyGuard(wire.Guard(authenticate, anyOf...))
}
