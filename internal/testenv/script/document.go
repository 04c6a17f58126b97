package script

import (
	"errors"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"userdesk/internal/testenv"
	"userdesk/internal/testenv/console"
)

// Every site serves the same document, so the first one's is kept.
var served struct {
	sync.Mutex
	document *openapi3.T
	router   routers.Router
}

// Document returns the OpenAPI document, once it has been found valid.
func Document(t testing.TB, site *console.Site) *openapi3.T {
	t.Helper()
	served.Lock()
	defer served.Unlock()
	if served.router == nil {
		document, err := openapi3.NewLoader().LoadFromData([]byte(site.Visitor().Get("/api/v1/openapi.json").Expect(http.StatusOK).Body))
		testenv.OK(t, err)
		testenv.OK(t, document.Validate(t.Context()))
		document.Servers = nil
		served.document = document
		served.router, err = gorillamux.NewRouter(document)
		testenv.OK(t, err)
	}
	return served.document
}

func conforms(t testing.TB, site *console.Site, response *http.Response) error {
	t.Helper()
	Document(t, site)
	route, parameters, err := served.router.FindRoute(response.Request)
	if err != nil {
		if response.StatusCode >= http.StatusBadRequest && !strings.Contains(response.Header.Get("Content-Type"), "html") {
			return nil
		}
		return errors.Join(errors.New("a path that is not in it must be refused, and not with a page"), err)
	}
	return openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: response.Request, PathParams: parameters, Route: route},
		Status:                 response.StatusCode, Header: response.Header, Body: response.Body,
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	})
}
