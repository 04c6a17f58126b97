package web_test

import (
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
	"userdesk/web"
)

const markup = `<b id=junk>'"%_\;{[|`

var junk = []string{"99999999999999999999", "-1", markup}

func checkAnswer(t *testing.T, what string, reply *console.Reply) {
	t.Helper()
	if reply.Status >= http.StatusInternalServerError {
		t.Errorf("%s: status %d", what, reply.Status)
	}
	if strings.HasPrefix(reply.Header.Get("Content-Type"), "text/html") && strings.Contains(reply.Body, "<b id=junk>") {
		t.Errorf("%s: what was sent came back as markup", what)
	}
}

func TestJunkInAnyPathOrBodyGivesNo500(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	owner := site.SignIn(site.AddOwner())
	owner = owner.With("X-CSRF-Token", owner.CSRFToken())
	for _, route := range site.Server.Routes() {
		if route.Path == "/logout" {
			continue
		}
		send := func(path, contentType, body string) {
			checkAnswer(t, route.Method+" "+path+" "+body, owner.Do(route.Method, path, contentType, strings.NewReader(body)))
		}
		plain := pathOf(route, "404")
		for _, value := range append([]string{"\x00", "\xff", "9223372036854775807", "../.."}, junk...) {
			if path := pathOf(route, url.PathEscape(value)); path != plain {
				send(path, "", "")
			}
		}
		send(plain+"?q=%00&%ff=%zz", "", "")
		if route.Method != http.MethodGet {
			send(plain, "application/x-www-form-urlencoded", "name=%00")
			send(plain, "multipart/form-data; boundary=x", "--x\r\nContent-Disposition: form-data; name=")
			send(plain, "application/json", `{"a":`)
		}
	}
	owner.Get("/account").Expect(http.StatusOK)
}

// A crawler follows the console's own links and forms, and spoils one field of each at a time.
func TestJunkInAnyFieldGivesNo500(t *testing.T) {
	t.Parallel()
	site := console.Start(t)
	site.AddUser(`{"external_id":"u1","email":"ada@example.com","name":"Ada","grants":[{"entitlement_type":"bundle","entitlement_id":"gold"}]}`)
	owner := site.SignIn(site.AddOwner())
	owner = owner.With("X-CSRF-Token", owner.CSRFToken())
	patterns := map[*web.Route]*regexp.Regexp{}
	for _, route := range site.Server.Routes() {
		patterns[route] = regexp.MustCompile("^" + pathOf(route, "[^/]+") + "/?$")
	}

	seen := map[string]bool{}
	var links, forms []submission
	enqueue := func(found submission) {
		at := slices.IndexFunc(site.Server.Routes(), func(r *web.Route) bool { return r.Method == found.method && patterns[r].MatchString(found.path) })
		if at < 0 || found.path == "/logout" {
			return
		}
		key := found.method + site.Server.Routes()[at].Path + strings.Join(slices.Sorted(maps.Keys(found.values)), ",")
		switch {
		case seen[key]:
		case found.method == http.MethodGet:
			links = append(links, found)
		default:
			forms = append(forms, found)
		}
		seen[key] = true
	}
	enqueue(submission{http.MethodGet, "/w/acme/audit", nil})

	// Pages go first, as a form may remove what they show.
	for len(links)+len(forms) > 0 {
		var next submission
		if len(links) > 0 {
			next, links = links[0], links[1:]
		} else {
			next, forms = forms[0], forms[1:]
		}
		for _, values := range next.variants() {
			path, body := next.path+"?"+values.Encode(), ""
			if next.method == http.MethodPost {
				path, body = next.path, values.Encode()
			}
			reply := owner.Do(next.method, path, "application/x-www-form-urlencoded", strings.NewReader(body))
			checkAnswer(t, next.method+" "+path+" "+body, reply)
			if maps.EqualFunc(values, next.values, slices.Equal) {
				for _, found := range submissionsIn(t, next.path, reply) {
					enqueue(found)
				}
			}
		}
	}
	for _, reached := range []string{"POST/account/namename", "POST/w/:workspace/settings/membersemail,role"} {
		if !seen[reached] {
			t.Errorf("the crawl never came to %s", reached)
		}
	}
}

// submission is a link or a form, filled in.
type submission struct {
	method, path string
	values       url.Values
}

// variants spoils each field with each kind of junk, and ends with the values as they are.
func (s submission) variants() (all []url.Values) {
	const fieldsOfALongForm = 12
	names := slices.Sorted(maps.Keys(s.values))
	for _, name := range names[:min(len(names), fieldsOfALongForm)] {
		for _, value := range junk {
			spoiled := maps.Clone(s.values)
			spoiled.Set(name, value)
			all = append(all, spoiled)
		}
	}
	return append(all, s.values)
}

func submissionsIn(t *testing.T, page string, reply *console.Reply) (found []submission) {
	add := func(method, target string, values url.Values) {
		if link, err := (&url.URL{Path: page}).Parse(target); err == nil && link.Host == "" {
			query := link.Query()
			maps.Copy(query, values)
			found = append(found, submission{method, link.Path, query})
		}
	}
	add(http.MethodGet, reply.Location(), nil)
	document, err := html.Parse(strings.NewReader(reply.Body))
	testenv.OK(t, err)
	for node := range document.Descendants() {
		switch attributes := attributesOf(node); node.Data {
		case "a":
			add(http.MethodGet, attributes["href"], nil)
		case "form":
			method := http.MethodGet
			if attributes["method"] == "post" {
				method = http.MethodPost
			}
			add(method, attributes["action"], valuesOf(node))
		}
	}
	return found
}

var samples = map[string]string{"email": "sample@example.com", "number": "1", "date": "2020-01-01", "text": "sample", "": "sample"}

func valuesOf(form *html.Node) url.Values {
	values := url.Values{}
	for node := range form.Descendants() {
		field := attributesOf(node)
		name, value := field["name"], field["value"]
		_, checked := field["checked"]
		_, required := field["required"]
		switch {
		case name == "" || name == "_csrf" || (field["type"] == "checkbox" && !checked) || (values.Has(name) && !checked):
			continue
		case node.Data == "select":
			for option := range node.Descendants() {
				if _, selected := attributesOf(option)["selected"]; selected || value == "" {
					value = attributesOf(option)["value"]
				}
			}
		case value == "" && required:
			value = samples[field["type"]]
		}
		values.Set(name, value)
	}
	return values
}

func attributesOf(node *html.Node) map[string]string {
	attributes := map[string]string{}
	for _, attribute := range node.Attr {
		attributes[attribute.Key] = attribute.Val
	}
	return attributes
}
