package web

import (
	"context"
	"errors"
	"net/http"

	"github.com/gofiber/fiber/v2"

	"userdesk/handlers"
	"userdesk/internal/database"
	"userdesk/models"
)

// fail answers with err, in the route's shape.
func (s *Server) fail(c *fiber.Ctx, err error) {
	status, failure := explain(err)
	c.Response().ResetBody()
	c.Response().Header.Del(fiber.HeaderContentDisposition)
	if status == http.StatusServiceUnavailable {
		c.Set(fiber.HeaderRetryAfter, "5")
	}
	render := routeOf(c).renderError
	if render == nil {
		render = s.pages.ShowError
	}
	if err := render(c.Status(status), status, failure); err != nil {
		s.app.Log.Error("the error page failed", "request_id", handlers.RequestID(c), "cause", database.SafeCause(err))
		c.Status(status).Type("txt", "utf-8").Response().SetBodyString(failure.Message)
	}
}

// failEarly answers a request that could not be read as far as routing.
func (s *Server) failEarly(c *fiber.Ctx, err error) error {
	render := s.table.shapeUnder(c.Path())
	// fasthttp may have dropped the path by now, so this could be a script, which must never get a page.
	if render == nil {
		render = showText
	}
	c.Locals(routeKey{}, &Route{renderError: render})
	s.setHeaders(c)
	s.fail(c, err)
	lingerOnClose(c)
	return nil
}

func showText(c *fiber.Ctx, _ int, failure *models.Error) error {
	return c.Type("txt", "utf-8").SendString(failure.Message)
}

// explain is the one mapping from any error to a status and a message that is safe to show.
func explain(err error) (int, *models.Error) {
	if refusal, ok := errors.AsType[*fiber.Error](err); ok {
		return explainRefusal(refusal.Code)
	}
	failure := models.AsError(err)
	switch {
	case failure.Kind != models.KindInternal:
	case errors.Is(err, context.DeadlineExceeded), database.HasCode(err, database.QueryCanceled):
		failure = models.Errorf(models.KindUnavailable, "That took too long and was stopped. Try again in a moment.")
	case database.Unreachable(err):
		failure = models.Errorf(models.KindUnavailable, "The database cannot be reached. Try again in a moment.")
	}
	return handlers.Status(failure.Kind), failure
}

// explainRefusal rewords Fiber's own errors, whose text quotes the request.
func explainRefusal(status int) (int, *models.Error) {
	switch status {
	case http.StatusNotFound:
		return status, models.Errorf(models.KindNotFound, "There is nothing at this address.")
	case http.StatusMethodNotAllowed:
		return status, models.Errorf(models.KindNotFound, "This address does not take that method.")
	case http.StatusRequestHeaderFieldsTooLarge:
		return status, models.Errorf(models.KindTooLarge, "The address and headers are larger than the limit of %d KiB.", headerLimit>>10)
	case http.StatusRequestTimeout:
		return status, models.Errorf(models.KindInvalid, "The request took too long to arrive.")
	default:
		return http.StatusBadRequest, models.Errorf(models.KindInvalid, "The request could not be read.")
	}
}
