package reader

import "strings"

// textSection reads a stream as JSON or CSV. An empty one gives nil.
func (u *unpacker) textSection(open opener) (*section, error) {
	found, warning, err := u.detectCharset(open)
	if err != nil {
		return nil, err
	}
	open = found.decoded(open)
	content, err := readHead(open, maxRowBytes+sniffLength)
	head := string(content)
	start := strings.TrimSpace(head)
	if err != nil || (start == "" && len(head) < maxRowBytes) {
		return nil, err
	}
	var s *section
	comments := leadingComments.FindString(head[:min(len(head), sniffLength)])
	switch lower := strings.ToLower(start[:min(len(start), 16)]); {
	case isBinary(content[:min(len(content), sniffLength)]):
		return nil, invalid("This is not a text file. Import CSV, TSV, XLSX, JSON or NDJSON: plain, gzipped or in a ZIP.").WithCode(codeNotData)
	case strings.HasPrefix(lower, "<?xml") || strings.HasPrefix(lower, "<!doctype") || strings.HasPrefix(lower, "<html") || strings.HasPrefix(lower, "<table"):
		return nil, invalid("This is a web page or XML. Open it in a spreadsheet and save it as CSV or XLSX, or download the export again.").WithCode(codeNotData)
	case looksLikeJSON(start):
		s = jsonSection(open, start)
	case jsonStart.MatchString(head[len(comments):]):
		s = jsonSection(blanked(open, comments), head[len(comments):])
	default:
		if s, err = csvSection(open, head); s == nil {
			return nil, err
		}
	}
	if s.Encoding = found.name; warning != "" {
		s.Warnings = append(s.Warnings, warning)
	}
	return s, nil
}

func isBinary(head []byte) bool {
	controls := countFunc(head, func(c byte) bool { return c < ' ' && c != '\t' && c != '\n' && c != '\r' })
	return controls > 2 && controls > len(head)/20
}
