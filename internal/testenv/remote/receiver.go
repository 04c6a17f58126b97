package remote

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"sync"
	"testing"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"userdesk/internal/config"
	"userdesk/internal/testenv"
)

// Secret is the made-up signing secret that every receiver checks messages against.
const Secret = "whsec_bWFkZS11cCBzZWNyZXQgZm9yIHRlc3RzIG9ubHk="

// AllowLoopback is the setting that lets webhooks reach receivers.
func AllowLoopback(settings *config.Config) {
	settings.WebhookAllowedRanges = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
}

// Message is a webhook as its receiver reads it.
type Message struct {
	ID   string `json:"-"`
	Body string `json:"-"`
	Type string `json:"type"`
	Data struct {
		Workspace   string            `json:"workspace"`
		RequestID   int64             `json:"request_id"`
		ExportID    int64             `json:"export_id"`
		User        map[string]string `json:"user"`
		CallbackURL string            `json:"callback_url"`
	} `json:"data"`
}

// Answer is how a receiver answers one message.
type Answer func(http.ResponseWriter, Message)

// Status answers with a status, and with pairs of a header's name and value.
func Status(status int, headers ...string) Answer {
	return func(w http.ResponseWriter, m Message) {
		for pair := range slices.Chunk(headers, 2) {
			w.Header().Set(pair[0], pair[1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, m.Body) // Error pages often quote the request. Some statuses allow no body.
	}
}

// Drop closes the connection without an answer.
func Drop(http.ResponseWriter, Message) { panic(http.ErrAbortHandler) }

// Receiver is a webhook endpoint. It fails the test on a message that the Standard Webhooks library does not accept.
type Receiver struct {
	URL string

	mutex    sync.Mutex
	messages []Message
}

// NewReceiver gives the answers in turn, and then repeats the last.
func NewReceiver(t testing.TB, answers ...Answer) *Receiver {
	t.Helper()
	verifier, err := standardwebhooks.NewWebhook(Secret)
	testenv.OK(t, err)
	r := &Receiver{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, err := io.ReadAll(request.Body)
		m := Message{ID: request.Header.Get("webhook-id"), Body: string(body)}
		if err := errors.Join(err, verifier.Verify(body, request.Header), json.Unmarshal(body, &m)); err != nil {
			t.Errorf("the receiver refuses %s: %v", body, err)
		}
		r.mutex.Lock()
		answer := answers[min(len(r.messages), len(answers)-1)]
		r.messages = append(r.messages, m)
		r.mutex.Unlock()
		answer(w, m)
	}))
	t.Cleanup(server.Close)
	r.URL = server.URL + "/hooks/made-up-token"
	return r
}

// Messages returns all that has arrived.
func (r *Receiver) Messages() []Message {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Clone(r.messages)
}
