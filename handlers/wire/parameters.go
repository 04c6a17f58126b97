package wire

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"userdesk/models"
)

// MaxPage is the highest page number, which keeps an offset far inside 64 bits.
const MaxPage = math.MaxInt32

// lastMillisecond is the end of the year 9999, the last that a record can hold.
const lastMillisecond = 253_402_300_799_999

// Range is what a whole number may be, and what it is when left out.
type Range struct{ Least, Most, Default int64 }

// Of checks a number that a body may have left out.
func (r Range) Of(field string, number *int64) (int64, error) {
	if number == nil {
		return r.Default, nil
	}
	if *number < r.Least || *number > r.Most {
		return 0, r.refusal(field)
	}
	return *number, nil
}

// InQuery reads and checks a query parameter. An empty one counts as left out.
func (r Range) InQuery(c *fiber.Ctx, name string) (int64, error) {
	if c.Query(name) == "" {
		return r.Default, nil
	}
	number, err := strconv.ParseInt(c.Query(name), 10, 64)
	if err != nil {
		return 0, r.refusal(name)
	}
	return r.Of(name, &number)
}

func (r Range) refusal(field string) error {
	return models.Invalid(field, "%s must be a whole number from %d to %d.", strings.TrimPrefix(field, "/"), r.Least, r.Most)
}

// Flag reads a query parameter that is true or false, and false if left out.
func Flag(c *fiber.Ctx, name string) (bool, error) {
	flag, err := strconv.ParseBool(c.Query(name, "false"))
	if err != nil {
		return false, models.Invalid(name, "%s must be true or false.", name)
	}
	return flag, nil
}

// FromMillis is the time at those milliseconds since 1970. Clients write "no end" as a huge number, so it is brought into range.
func FromMillis(milliseconds int64) time.Time {
	return time.UnixMilli(min(max(milliseconds, time.Time{}.UnixMilli()), lastMillisecond)).UTC()
}

// Stamp writes a time as filters and replies take it.
func Stamp(at time.Time) string { return at.UTC().Format(time.RFC3339Nano) }

// RetryAfter tells the client how long to wait, rounded up to whole seconds.
func RetryAfter(c *fiber.Ctx, wait time.Duration) {
	c.Set(fiber.HeaderRetryAfter, strconv.Itoa(max(1, int(math.Ceil(wait.Seconds())))))
}
