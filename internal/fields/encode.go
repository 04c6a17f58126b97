package fields

import (
	"strconv"
	"time"

	"userdesk/models"
)

// AppendRecord appends the user as the JSON record of NDJSON files and our API. Grants get their state at now.
func AppendRecord(buf []byte, u *models.User, now time.Time) []byte {
	buf = append(buf, '{')
	for rest := Standard; len(rest) > 0; {
		f := rest[0]
		if f.parent == "" {
			buf = f.appendMember(buf, u, now)
			rest = rest[1:]
			continue
		}
		size := 1
		for size < len(rest) && rest[size].parent == f.parent {
			size++
		}
		buf = appendObject(appendKey(buf, f.parent), rest[:size], u, now)
		rest = rest[size:]
	}
	return append(buf, '}')
}

// CheckSize refuses a user whose record, with extra bytes more, would be past the limit.
func CheckSize(u *models.User, extra int) error {
	// Few records come near it, and adding up lengths is much quicker than encoding.
	const longestEscape, keysAndNumbers, longestGrant = 6, 4096, 8192
	most := extra + keysAndNumbers + longestGrant*len(u.Grants)
	for _, f := range Standard {
		switch {
		case f.Text != nil:
			most += longestEscape * len(*f.Text(u))
		case f.JSON != nil:
			most += len(*f.JSON(u))
		case f.List != nil:
			for _, item := range *f.List(u) {
				most += longestEscape * (len(item) + 1)
			}
		}
	}
	if most > MaxRecordBytes && extra+len(AppendRecord(nil, u, u.UpdatedAt)) > MaxRecordBytes {
		return errRecordTooLarge
	}
	return nil
}

func appendObject(buf []byte, members []*Field, u *models.User, now time.Time) []byte {
	buf = append(buf, '{')
	for _, f := range members {
		buf = f.appendMember(buf, u, now)
	}
	return append(buf, '}')
}

// appendKey starts a member of the object that buf ends in. The name is ours, so it needs no escaping.
func appendKey(buf []byte, name string) []byte {
	if buf[len(buf)-1] != '{' {
		buf = append(buf, ',')
	}
	return append(append(append(buf, '"'), name...), '"', ':')
}

func (f *Field) appendMember(buf []byte, u *models.User, now time.Time) []byte {
	if f.absent(u) {
		return buf
	}
	return f.appendJSON(appendKey(buf, f.name), u, now)
}

func (f *Field) absent(u *models.User) bool {
	switch f.Type {
	case TypeText, TypeDate:
		return *f.Text(u) == ""
	case TypeTime:
		return f.Time(u).IsZero()
	case TypeList:
		return len(*f.List(u)) == 0
	case TypeJSON:
		return *f.JSON(u) == "" && !f.keyed()
	case TypeGrants:
		return len(u.Grants) == 0
	default:
		return false
	}
}

// keyed reports whether the field is an object whose members merge by name.
func (f *Field) keyed() bool { return f == Attributes || f == Profiles }

func (f *Field) appendJSON(buf []byte, u *models.User, now time.Time) []byte {
	switch f.Type {
	case TypeText, TypeDate:
		return AppendQuoted(buf, *f.Text(u))
	case TypeBool:
		return strconv.AppendBool(buf, *f.Bool(u))
	case TypeCount:
		return strconv.AppendInt(buf, *f.Count(u), 10)
	case TypeTime:
		return appendQuotedTime(buf, *f.Time(u))
	case TypeList:
		return appendArray(buf, *f.List(u), func(buf []byte, item *string) []byte { return AppendQuoted(buf, *item) })
	case TypeJSON:
		if *f.JSON(u) == "" {
			return append(buf, "{}"...)
		}
		return append(buf, *f.JSON(u)...)
	default:
		return appendArray(buf, u.Grants, func(buf []byte, g *models.Grant) []byte { return AppendGrant(buf, g, now) })
	}
}

func appendArray[T string | models.Grant](buf []byte, items []T, appendItem func([]byte, *T) []byte) []byte {
	buf = append(buf, '[')
	for i := range items {
		if i > 0 {
			buf = append(buf, ',')
		}
		buf = appendItem(buf, &items[i])
	}
	return append(buf, ']')
}

// AppendGrant appends a grant as it stands in the record.
func AppendGrant(buf []byte, g *models.Grant, now time.Time) []byte {
	buf = append(buf, '{')
	for _, part := range GrantFields {
		switch {
		case part.text != nil && *part.text(g) != "":
			buf = AppendQuoted(appendKey(buf, part.Name), *part.text(g))
		case part.time != nil && !part.time(g).IsZero():
			buf = appendQuotedTime(appendKey(buf, part.Name), *part.time(g))
		case part.Name == GrantState:
			buf = AppendQuoted(appendKey(buf, part.Name), string(g.State(now)))
		}
	}
	return append(buf, '}')
}

func appendTime(buf []byte, at time.Time) []byte { return at.UTC().AppendFormat(buf, time.RFC3339Nano) }

func appendQuotedTime(buf []byte, at time.Time) []byte {
	return append(appendTime(append(buf, '"'), at), '"')
}
