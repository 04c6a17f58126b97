package connectors

import "time"

// SetWebhookTimeout spares a test the real wait for a receiver that never answers.
func (s *Service) SetWebhookTimeout(timeout time.Duration) { s.webhooks.Timeout = timeout }
