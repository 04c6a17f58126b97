package directory

import (
	"encoding/binary"
	"encoding/hex"
	"strings"
	"time"
	"unsafe"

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
	// subAt is the column of the sub, or 0. It comes as 16 bytes, and is spelled out before it is decoded.
	subAt int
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
			if f == fields.Sub {
				r.subAt = len(columns)
			}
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

// borrow fills u with text that points into raw and sub, and reuses u's lists.
func (r *rowReader) borrow(u *models.User, raw [][]byte, sub *uuidText) {
	for i, decode := range r.decoders {
		decode(u, r.valueAt(raw, i, sub))
	}
}

func (r *rowReader) valueAt(raw [][]byte, column int, sub *uuidText) []byte {
	if column == r.subAt && column > 0 {
		return sub.spell(raw[column])
	}
	return raw[column]
}

// uuidText is room to spell a UUID in. The uuid package would allocate for each.
type uuidText [36]byte

func (t *uuidText) spell(id []byte) []byte {
	hex.Encode(t[:], id[:4])
	hex.Encode(t[9:], id[4:6])
	hex.Encode(t[14:], id[6:8])
	hex.Encode(t[19:], id[8:10])
	hex.Encode(t[24:], id[10:])
	t[8], t[13], t[18], t[23] = '-', '-', '-', '-'
	return t[:]
}

// keep returns a user that outlives the row.
func (r *rowReader) keep(row pgx.CollectableRow) (*models.User, error) {
	var sub uuidText
	raw, size := row.RawValues(), len(sub)
	for _, value := range raw {
		size += len(value)
	}
	u, kept := &models.User{}, make([]byte, 0, size)
	for i, decode := range r.decoders {
		if value := r.valueAt(raw, i, &sub); value != nil {
			kept = append(kept, value...)
			decode(u, kept[len(kept)-len(value):len(kept):len(kept)])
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
