package reader

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/tidwall/gjson"

	"userdesk/internal/fields"
	"userdesk/internal/importer/mapping"
	"userdesk/models"
)

var (
	// listKeys are where replies keep their users, and envelopeKeys are the objects that may stand around those.
	listKeys     = strings.Fields("users items results data records rows customers contacts members people subscribers accounts")
	envelopeKeys = strings.Fields("data result response payload _embedded")
	// peopleKeys are those of listKeys that can only mean people.
	peopleKeys = strings.Fields("customers members people subscribers")

	jsonStart       = regexp.MustCompile(`^(?:\{\s*["}]|\[\s*[{\]\["])`)
	leadingComments = regexp.MustCompile(`^(?:\s*(?:#|//)[^\n]*\n)*\s*`)
	// objectLine finds a line that is a whole object, where the first is broken or a comment.
	objectLine = regexp.MustCompile(`[\r\n]\{\s?"[^\r\n]*":[^\r\n]*\}[ \t]*(?:[\r\n]|$)`)
)

func looksLikeJSON(head string) bool {
	return jsonStart.MatchString(head) || objectLine.MatchString(head[:min(len(head), sniffLength)])
}

// blanked opens a stream with empty lines in place of its first ones, so that line numbers stay true.
func blanked(open opener, first string) opener {
	return func() (io.Reader, error) {
		stream, err := open()
		if err == nil {
			_, err = io.CopyN(io.Discard, stream, int64(len(first)))
		}
		return io.MultiReader(strings.NewReader(strings.Repeat("\n", strings.Count(first, "\n"))), stream), err
	}
}

// jsonSection reads one record a line if it can, as a broken line then costs only itself.
func jsonSection(open opener, head string) *section {
	path, first := findRecords(gjson.Parse(head), 0)
	firstLine := head[:max(0, strings.IndexAny(head+"\n", "\r\n"))]
	decoder := jsontext.NewDecoder(strings.NewReader(head), lenient)
	_, broken := decoder.ReadValue()
	s, realm := &section{}, isRealm(gjson.Parse(head))
	alone := errors.Is(broken, io.ErrUnexpectedEOF) || (broken == nil && strings.TrimSpace(head[decoder.InputOffset():]) == "")
	if realm {
		path, first = []string{"users"}, gjson.Get(head, "users.0")
	} else if path == nil && alone && head[0] == '{' {
		if key, item := listOfPeople(first); item.Exists() {
			path, first = []string{key}, item
			s.Warnings = []string{fmt.Sprintf("The users were read from “%s”, and the record around that list was left out. If it is itself a user, put it in an array.", key)}
		}
	}
	byLine := path == nil && head[0] != '[' &&
		(jsontext.Value(strings.TrimRight(firstLine, ", \t")).IsValid(lenient) || (broken != nil && firstLine != "{" && objectLine.MatchString(head)))

	_ = flatten("", first.Raw, func(name, _ string) error { // The callback never fails.
		if len(s.header) < MaxColumns {
			s.header = append(s.header, mapping.Shorten(name))
		}
		return nil
	})
	s.Format = JSON
	if byLine {
		s.Format = NDJSON
	}
	s.read = func(columns *columnSet, emit func(Row) error) error {
		stream, err := open()
		if err != nil {
			return err
		}
		records := &jsonRecords{columns: columns, emit: emit}
		if byLine {
			return records.readLines(stream)
		}
		return (&document{records: records, warn: s.warn, realm: realm}).read(stream, path)
	}
	return s
}

// findRecords returns the keys that lead to the users, and the first of those. With no keys, value is the list or a user.
// The value may be cut short, as it comes from the head of the file.
func findRecords(value gjson.Result, depth int) (path []string, first gjson.Result) {
	if !value.IsObject() {
		return nil, value.Get("0")
	}
	isUser, rank := hasIdentifier(value), 0
	first = value
	value.ForEach(func(key, member gjson.Result) bool {
		found, item, foundRank := []string{key.Str}, member.Get("0"), 0
		switch {
		case member.IsArray() && key.Str == "users" && !value.Get("email").Exists() && (item.IsObject() || !isUser):
			foundRank = 4 // A Keycloak realm has an id of its own.
		case isUser:
		case member.IsArray() && slices.Contains(listKeys, key.Str) && (item.IsObject() || !item.Exists()):
			foundRank = 3
		case member.IsObject() && depth < 2 && slices.Contains(envelopeKeys, key.Str):
			inner, innerFirst := findRecords(member, depth+1)
			if found, item = append(found, inner...), innerFirst; inner != nil || hasIdentifier(member) {
				foundRank = 2
			}
		case member.IsArray() && !mapping.Recognises(key.Str) && hasIdentifier(item):
			foundRank = 1
		}
		if foundRank > rank {
			path, first, rank = found, item, foundRank
		}
		return true
	})
	return path, first
}

// isRealm recognises a Keycloak realm, which has an id of its own and may have no users.
func isRealm(value gjson.Result) bool {
	has := func(key string) bool { return value.Get(key).Exists() }
	return value.IsObject() && has("realm") && !has("username") && !has("email") && (has("enabled") || has("users") || has("clients"))
}

// listOfPeople finds the users in a document that has an id of its own, such as a mailing list or an export job.
// One that also has an email is more likely a person with contacts or orders, unless the list is called "users".
func listOfPeople(value gjson.Result) (key string, first gjson.Result) {
	for _, key := range listKeys {
		list := value.Get(key)
		item := list.Get("0")
		ofPeople := slices.Contains(peopleKeys, key) || hasEmail(item)
		if list.IsArray() && hasIdentifier(item) && (key == "users" || (ofPeople && !hasEmail(value))) {
			return key, item
		}
	}
	return "", first
}

func hasEmail(value gjson.Result) (found bool) {
	value.ForEach(func(key, member gjson.Result) bool {
		found = mapping.Identifies(key.Str) && isEmail(mapping.Cell{Text: member.Str})
		return !found
	})
	return found
}

func hasIdentifier(value gjson.Result) bool {
	return errors.Is(flatten("", value.Raw, func(name, _ string) error {
		if mapping.Identifies(name) {
			return errStopped
		}
		return nil
	}), errStopped)
}

// flatten visits an object's values by their dotted names.
func flatten(prefix, object string, visit func(name, value string) error) error {
	for key, value := range fields.Members(models.JSON(object)) {
		var err error
		if name := prefix + key; strings.HasPrefix(string(value), "{") && mapping.Nested(name) {
			err = flatten(name+".", string(value), visit)
		} else {
			err = visit(name, string(value))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// lenient leaves to each record the faults that do not hide where it ends.
var lenient = jsontext.AllowInvalidUTF8(true)

// jsonRecords turns JSON objects into rows.
type jsonRecords struct {
	columns *columnSet
	emit    func(Row) error
	compact []byte
}

func (j *jsonRecords) readLines(stream io.Reader) error {
	text := newTextScanner(stream)
	var line []byte
	for text.peek() != endOfText {
		number := text.lineNumber
		if line = text.line(line[:0]); text.failure() != nil {
			break
		}
		var err error
		switch record := bytes.Trim(line, byteOrderMark+", \t\x1e\x1a"); {
		case len(line) > maxRowBytes:
			err = j.emit(Row{Line: number, Problem: tooLargeProblem})
		case len(record) > 0 && record[0] != '#' && !bytes.HasPrefix(record, []byte("//")):
			err = j.record(number, record)
		}
		if err != nil {
			return err
		}
	}
	return text.failure()
}

func (j *jsonRecords) record(line int64, raw []byte) (err error) {
	j.compact, err = jsontext.AppendFormat(j.compact[:0], raw, jsontext.PreserveRawStrings(true))
	if err != nil {
		return j.emit(Row{Line: line, Raw: string(raw), Problem: "The JSON is not valid: " + syntaxProblem(err) + "."})
	}
	row := Row{Line: line, Raw: string(j.compact), Cells: make([]mapping.Cell, 0, len(j.columns.names))}
	if row.Raw[0] != '{' {
		row.Problem = "A user must be a JSON object."
	}
	err = flatten("", row.Raw, func(name, value string) error {
		if !models.Storable(name) || strings.TrimSpace(name) == "" || len(name) > maxNameBytes {
			row.Problem = "A key must have 1 to 256 characters, and no NUL."
			return nil
		}
		position, err := j.columns.position(name)
		row.Cells = place(row.Cells, position, mapping.Cell{Text: value, JSON: true})
		return err
	})
	if err != nil {
		return err
	}
	return j.emit(row)
}

func syntaxProblem(err error) string {
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok || errors.Is(err, io.ErrUnexpectedEOF) {
		return "it ends too early"
	}
	return mapping.Shorten(fmt.Sprint(syntax.Err))
}
