package directory

import (
	"encoding/binary"
	"strings"
	"time"
	"unsafe"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"userdesk/internal/fields"
	"userdesk/models"
)

// wholeRows reads users with every field.
var wholeRows = newRowReader(fields.All)

const grantsSQL = `CASE WHEN u.has_grants THEN ARRAY(
	SELECT ROW(g.id, g.account_id, g.entitlement_type, g.entitlement_id, g.product_id, g.start_time, g.end_time, g.created_at)
	FROM grants g WHERE g.user_id = u.id ORDER BY g.position) END`

// rowReader turns rows into users straight from the wire. Scanning them through pgx or GORM made exports several times slower.
type rowReader struct {
	columns  string
	formats  pgx.QueryResultFormats
	decoders []func(*models.User, []byte)
}

func newRowReader(needs fields.Set) *rowReader {
	r := &rowReader{}
	var columns []string
	add := func(column string, format int16, decode func(*models.User, []byte)) {
		columns, r.formats, r.decoders = append(columns, column), append(r.formats, format), append(r.decoders, decode)
	}
	add("u.id", pgx.BinaryFormatCode, func(u *models.User, raw []byte) { u.ID = int64Of(raw) })
	for _, f := range fields.Standard {
		if needs.Has(f) {
			add(selectField(f), formatOf(f), decoderOf(f))
		}
	}
	if needs.Has(fields.TOTPs) {
		add("u.sealed_totps", pgx.BinaryFormatCode, func(u *models.User, raw []byte) { u.MFA.SealedTOTPs = raw })
	}
	if needs == fields.All {
		add("u.restricted_at", pgx.BinaryFormatCode, func(u *models.User, raw []byte) { u.RestrictedAt = timeOf(raw) })
	}
	r.columns = strings.Join(columns, ", ")
	return r
}

func selectField(f *fields.Field) string {
	if f == fields.Grants {
		return grantsSQL
	}
	return "u." + f.Column
}

// formatOf is the format that costs PostgreSQL least. Text is the same bytes either way, but is sent quicker as text.
func formatOf(f *fields.Field) int16 {
	if f != fields.Sub && (f.Text != nil || f.JSON != nil) {
		return pgx.TextFormatCode
	}
	return pgx.BinaryFormatCode
}

func decoderOf(f *fields.Field) func(*models.User, []byte) {
	if f == fields.Sub {
		return func(u *models.User, raw []byte) { u.Sub = uuid.UUID(raw).String() }
	}
	switch f.Type {
	case fields.TypeBool:
		return func(u *models.User, raw []byte) { *f.Bool(u) = raw[0] != 0 }
	case fields.TypeCount:
		return func(u *models.User, raw []byte) { *f.Count(u) = int64Of(raw) }
	case fields.TypeTime:
		return func(u *models.User, raw []byte) { *f.Time(u) = timeOf(raw) }
	case fields.TypeJSON:
		return func(u *models.User, raw []byte) { *f.JSON(u) = models.JSON(textOf(raw)) }
	case fields.TypeList:
		return func(u *models.User, raw []byte) { *f.List(u) = appendElements((*f.List(u))[:0], raw, textOf) }
	case fields.TypeGrants:
		return func(u *models.User, raw []byte) { u.Grants = appendElements(u.Grants[:0], raw, grantOf) }
	default:
		return func(u *models.User, raw []byte) { *f.Text(u) = textOf(raw) }
	}
}

// borrow fills u with text that points into raw, and reuses u's lists.
func (r *rowReader) borrow(u *models.User, raw [][]byte) {
	for i, decode := range r.decoders {
		decode(u, raw[i])
	}
}

// keep returns a user that outlives the row.
func (r *rowReader) keep(row pgx.CollectableRow) (*models.User, error) {
	raw, size := row.RawValues(), 0
	for _, value := range raw {
		size += len(value)
	}
	u, kept := &models.User{}, make([]byte, 0, size)
	for i, decode := range r.decoders {
		if raw[i] != nil {
			kept = append(kept, raw[i]...)
			decode(u, kept[len(kept)-len(raw[i]):len(kept):len(kept)])
		}
	}
	return u, nil
}

func textOf(raw []byte) string {
	return unsafe.String(unsafe.SliceData(raw), len(raw)) //nolint:gosec // keep copies the bytes first, and Stream says how long borrowed ones last.
}

func int64Of(raw []byte) int64 {
	return int64(binary.BigEndian.Uint64(raw))
}

// postgresEpoch is 2000-01-01 in Unix microseconds.
const postgresEpoch = 946_684_800_000_000

func timeOf(raw []byte) time.Time {
	if raw == nil {
		return time.Time{}
	}
	return time.UnixMicro(int64Of(raw) + postgresEpoch).UTC()
}

// appendElements decodes a one-dimensional array: a 20-byte header, then each element after its length.
func appendElements[T string | models.Grant](to []T, raw []byte, decode func([]byte) T) []T {
	const header = 20
	for rest := raw[min(header, len(raw)):]; len(rest) > 0; {
		var element []byte
		element, rest = cutValue(rest)
		to = append(to, decode(element))
	}
	return to
}

// grantOf decodes a row of grantsSQL: the number of columns, then each one's type and value.
func grantOf(raw []byte) models.Grant {
	rest := raw[4:]
	next := func() (value []byte) {
		value, rest = cutValue(rest[4:])
		return value
	}
	return models.Grant{
		ID: textOf(next()), AccountID: textOf(next()), EntitlementType: textOf(next()), EntitlementID: textOf(next()),
		ProductID: textOf(next()), StartTime: timeOf(next()), EndTime: timeOf(next()), CreatedAt: timeOf(next()),
	}
}

func cutValue(raw []byte) (value, rest []byte) {
	const null = 0xFFFFFFFF
	size := binary.BigEndian.Uint32(raw)
	if size == null {
		return nil, raw[4:]
	}
	return raw[4 : 4+size], raw[4+size:]
}
