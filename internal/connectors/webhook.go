package connectors

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"userdesk/models"
)

const (
	webhookTimeout = 15 * time.Second
	// maxRetryAfter keeps a system from putting an erasure off past its legal deadline.
	maxRetryAfter = 24 * time.Hour
	secretPrefix  = "whsec_"
)

// message is the body of a webhook, in the shape that Standard Webhooks recommends.
type message struct {
	Type      string      `json:"type"`
	Timestamp time.Time   `json:"timestamp"`
	Data      messageData `json:"data"`
}

type messageData struct {
	Workspace   string       `json:"workspace"`
	RequestID   int64        `json:"request_id,omitzero"`
	ExportID    int64        `json:"export_id,omitzero"`
	User        *Identifiers `json:"user,omitzero"`
	CallbackURL string       `json:"callback_url,omitzero"`
}

// send posts one signed message, and returns the status if it is a 2xx.
func (s *Service) send(ctx context.Context, to credentials, messageID string, m message) (status int, failure *callError) {
	request, err := signedRequest(ctx, to, "msg_"+strings.ReplaceAll(messageID, "-", ""), m)
	if err != nil {
		return 0, lasting("The URL or the signing secret cannot be used. Enter them again.")
	}
	response, err := s.webhooks.Do(request)
	if err != nil {
		return 0, networkError(err)
	}
	defer response.Body.Close()
	// The body may quote the person, so it is read only to free the connection.
	_, _ = io.CopyN(io.Discard, response.Body, 16<<10)

	status = response.StatusCode
	answered := strings.TrimSpace(fmt.Sprintf("The system answered %d %s", status, http.StatusText(status)))
	switch status / 100 {
	case 2:
		return status, nil
	case 3:
		return 0, lasting("%s. Redirects are not followed: give the final URL.", answered)
	default:
		return 0, &callError{
			cause: answered + ".", lasting: status == http.StatusGone,
			retryAfter: retryAfter(response.Header.Get("Retry-After"), time.Now()),
		}
	}
}

func signedRequest(ctx context.Context, to credentials, id string, m message) (*http.Request, error) {
	body, err := json.Marshal(m)
	if err != nil {
		return nil, err
	}
	signer, err := standardwebhooks.NewWebhook(to.Secret)
	if err != nil {
		return nil, err
	}
	// The receiver compares this with its own clock, so it is the real time and not the app's.
	now := time.Now()
	signature, err := signer.Sign(id, now, body)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, to.URL, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Userdesk")
	request.Header.Set(standardwebhooks.HeaderWebhookID, id)
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	return request, nil
}

// retryAfter reads the header as seconds or as a date. What cannot be read asks for nothing.
func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return min(time.Duration(seconds)*time.Second, maxRetryAfter)
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(max(date.Sub(now), 0), maxRetryAfter)
	}
	return 0
}

// webhookAddress checks a webhook's URL and returns the part that may be shown. A path or a query can hold a token.
func webhookAddress(text string) (string, error) {
	parsed, err := url.Parse(text)
	if err != nil || (parsed.Scheme != "https" && parsed.Scheme != "http") || parsed.Hostname() == "" {
		return "", models.Invalid("url", "The URL must look like https://app.example.com/userdesk.")
	}
	return parsed.Scheme + "://" + parsed.Host, nil
}

func newSecret() string {
	key := make([]byte, 32)
	rand.Read(key)
	return secretPrefix + base64.StdEncoding.EncodeToString(key)
}

func checkSecret(secret string) error {
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, secretPrefix))
	if err != nil || len(key) < 24 || len(key) > 64 {
		return models.Invalid("secret", "The secret must be whsec_ and then 24 to 64 bytes in base64. Leave it out to have one made.")
	}
	return nil
}
