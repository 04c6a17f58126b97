package config

import (
	"fmt"
	"slices"
	"strings"

	"userdesk/models"
)

// GroupRole gives the members of one of the identity provider's groups a role in a workspace.
type GroupRole struct {
	Group     string
	Workspace string
	Role      models.Role
}

// Rules reads GroupRoles, such as "support=acme:agent,leads=acme:manager".
// If it has a semicolon, only semicolons separate the rules, so that a group's name may hold commas.
func (o OIDC) Rules() ([]GroupRole, error) {
	separator := ","
	if strings.Contains(o.GroupRoles, ";") {
		separator = ";"
	}
	var rules []GroupRole
	for rule := range strings.SplitSeq(o.GroupRoles, separator) {
		if rule = strings.TrimSpace(rule); rule == "" {
			continue
		}
		equals := strings.LastIndex(rule, "=")
		workspace, role, _ := strings.Cut(rule[equals+1:], ":")
		if equals < 1 || workspace == "" || !slices.Contains(models.Roles, models.Role(role)) {
			return nil, fmt.Errorf("USERDESK_OIDC_GROUP_ROLES needs rules such as support=acme:agent, with viewer, agent, manager or admin, not %q", rule)
		}
		rules = append(rules, GroupRole{Group: rule[:equals], Workspace: workspace, Role: models.Role(role)})
	}
	return rules, nil
}
