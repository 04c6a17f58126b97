package privacy

import (
	"archive/zip"
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"userdesk/internal/connectors"
	"userdesk/internal/directory"
	"userdesk/internal/fields"
	"userdesk/models"
)

// The page stands alone in the ZIP, far from the console's layout and stylesheet.
//
//go:embed package.html
var packageHTML string

var packagePage = template.Must(template.New("package").Funcs(template.FuncMap{"when": readableTime}).Parse(packageHTML))

func readableTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2 January 2006, 15:04 UTC")
}

// packageData is data.json, and what index.html shows. It names no operator and holds no secret.
type packageData struct {
	Reference   string           `json:"reference"`
	CreatedAt   time.Time        `json:"created_at"`
	Information packageNotice    `json:"information"`
	Record      jsontext.Value   `json:"record"`
	Activity    []packageVisit   `json:"activity"`
	Notes       []packageNote    `json:"notes"`
	Files       []packageFile    `json:"files"`
	Requests    []packageRequest `json:"requests"`
	Systems     []packageSystem  `json:"systems"`
	Fields      []packageField   `json:"-"`
	Grants      []models.Grant   `json:"-"`
}

type packageNotice struct {
	Controller string `json:"controller"`
	Purposes   string `json:"purposes"`
	Recipients string `json:"recipients"`
	Retention  string `json:"retention"`
	Source     string `json:"source"`
	Rights     string `json:"rights"`
}

type packageVisit struct {
	ID         string    `json:"id"`
	Start      time.Time `json:"start"`
	End        time.Time `json:"end"`
	EventCount int64     `json:"event_count"`
}

type packageNote struct {
	CreatedAt time.Time `json:"created_at"`
	Body      string    `json:"body"`
}

type packageFile struct {
	Name      string    `json:"name"`
	Path      string    `json:"path"`
	Size      int64     `json:"size"`
	SHA256    string    `json:"sha256"`
	CreatedAt time.Time `json:"created_at"`

	blobKey string
}

type packageRequest struct {
	Reference  string               `json:"reference"`
	Type       models.RequestType   `json:"type"`
	ReceivedOn string               `json:"received_on"`
	Status     models.RequestStatus `json:"status"`
}

// packageSystem is what one query of a connected system found.
type packageSystem struct {
	System  string     `json:"system"`
	Name    string     `json:"name"`
	Columns []string   `json:"columns"`
	Rows    [][]string `json:"rows"`
	NotRun  string     `json:"not_run,omitempty"`
}

type packageField struct{ Label, Value string }

const defaultRights = "You can ask us to correct or erase your data, to restrict or stop its use, or to hand it over in a portable form. " +
	"You can also complain to a data protection authority."

func (s *Service) writePackage(ctx context.Context, w io.Writer, workspace *models.Workspace, r *models.Request) (err error) {
	data := &packageData{Reference: r.Reference, CreatedAt: s.Now(), Information: packageNotice(workspace.Notice)}
	data.Information.Controller = cmp.Or(data.Information.Controller, workspace.Name)
	data.Information.Rights = cmp.Or(data.Information.Rights, defaultRights)
	person := standIn(r.Identifier)
	if r.UserID != 0 {
		if person, err = s.users.GetByID(ctx, workspace, r.UserID); err != nil {
			return err
		}
		data.describe(person)
		if err := s.addBelongings(ctx, data, workspace, person); err != nil {
			return err
		}
	}
	records, err := s.systems.AccessRecords(ctx, workspace, subjectOf(r, person))
	if err != nil {
		return err
	}
	data.Systems = pluck(records, func(found connectors.Records) packageSystem { return packageSystem(found) })

	archive := zip.NewWriter(w)
	add := func(path string, write func(io.Writer) error) error {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: path, Method: zip.Deflate, Modified: data.CreatedAt})
		if err != nil {
			return err
		}
		return write(entry)
	}
	if err := add("index.html", func(w io.Writer) error { return packagePage.Execute(w, data) }); err != nil {
		return err
	}
	if err := add("data.json", func(w io.Writer) error { return json.MarshalWrite(w, data, jsontext.WithIndent("  ")) }); err != nil {
		return err
	}
	for _, file := range data.Files {
		if err := add(file.Path, func(w io.Writer) error { return s.copyFile(ctx, w, file.blobKey) }); err != nil {
			return err
		}
	}
	return archive.Close()
}

func (s *Service) copyFile(ctx context.Context, w io.Writer, key string) error {
	content, err := s.Blobs.Open(ctx, key)
	if err != nil {
		return err
	}
	defer content.Close()
	_, err = io.Copy(w, content)
	return err
}

func (d *packageData) describe(user *models.User) {
	d.Record, d.Grants = fields.AppendRecord(nil, user, d.CreatedAt), user.Grants
	for _, f := range fields.Standard {
		value, kind := f.Cell(user, d.CreatedAt)
		switch {
		case kind == fields.ValueNone || f == fields.Grants:
		case f == fields.Attributes || f == fields.Profiles:
			for name, member := range fields.Members(*f.JSON(user)) {
				d.Fields = append(d.Fields, packageField{name, readableJSON(member)})
			}
		case f.Type == fields.TypeList:
			d.Fields = append(d.Fields, packageField{f.Label, strings.Join(*f.List(user), ", ")})
		case kind == fields.ValueTime:
			d.Fields = append(d.Fields, packageField{f.Label, readableTime(*f.Time(user))})
		case kind == fields.ValueText:
			d.Fields = append(d.Fields, packageField{f.Label, value})
		default:
			d.Fields = append(d.Fields, packageField{f.Label, readableJSON(models.JSON(value))})
		}
	}
}

func readableJSON(value models.JSON) string {
	switch indented := jsontext.Value(value); {
	case value == "true":
		return "Yes"
	case value == "false":
		return "No"
	case indented.Kind() == '"':
		return fields.TextOf(value)
	case indented.Indent(jsontext.WithIndent("  ")) != nil:
		return string(value)
	default:
		return string(indented)
	}
}

func (s *Service) addBelongings(ctx context.Context, d *packageData, workspace *models.Workspace, user *models.User) error {
	visits, _, visitsErr := s.users.Visits(ctx, workspace, user, directory.VisitQuery{OldestFirst: true})
	notes, notesErr := s.users.Notes(ctx, workspace, user)
	files, filesErr := s.users.Files(ctx, workspace, user)
	standing, standingErr := s.StandingOf(ctx, workspace, user)
	if err := cmp.Or(visitsErr, notesErr, filesErr, standingErr); err != nil {
		return err
	}
	d.Activity = pluck(visits, func(v models.Visit) packageVisit { return packageVisit{v.ID, v.StartedAt, v.EndedAt, v.EventCount} })
	d.Notes = pluck(notes, func(n models.Note) packageNote { return packageNote{n.CreatedAt, n.Body} })
	for i, f := range files {
		d.Files = append(d.Files, packageFile{f.Name, fmt.Sprintf("files/%d-%s", i+1, plainFileName(f.Name)), f.Size, f.SHA256, f.CreatedAt, f.BlobKey})
	}
	for _, r := range standing.Requests {
		if r.Reference != d.Reference {
			d.Requests = append(d.Requests, packageRequest{r.Reference, r.Type, r.ReceivedOn.Format(time.DateOnly), r.Status})
		}
	}
	return nil
}

// plainFileName unpacks safely on any system. It keeps the end of a long name, where the extension is.
func plainFileName(name string) string {
	const maxLetters = 60
	letters := []rune(strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.L, unicode.N, unicode.M) || r == '.' || r == '-' {
			return r
		}
		return '_'
	}, name))
	return strings.TrimRight(strings.ReplaceAll(string(letters[max(len(letters)-maxLetters, 0):]), "..", "_"), ".")
}
