package access

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"userdesk/models"
)

// The bounds of a password's length, in characters.
const (
	MinPasswordLength = 10
	maxPasswordLength = 256
)

const (
	// Each hash takes its cost's memory while it runs, so a flood of sign-ins can take only hashSlots times that.
	hashSlots = 2
	// hashPatience is how long a sign-in waits for a slot before it is turned away.
	hashPatience = 10 * time.Second
	hashLength   = 32
	hashFormat   = "$argon2id$v=19$m=%d,t=%d,p=%d$%s"
)

// hashCost is stored in each hash, so it can be raised without locking anyone out.
type hashCost struct {
	memoryKiB, passes uint32
	lanes             uint8
}

var currentCost = hashCost{memoryKiB: 19 << 10, passes: 2, lanes: 1}

var errBusy = models.Errorf(models.KindRateLimited, "Too many people are signing in at once. Try again in a moment.")

func (s *Service) derive(ctx context.Context, password string, salt []byte, cost hashCost) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, hashPatience)
	defer cancel()
	if s.hashing.Acquire(ctx, 1) != nil {
		return nil, errBusy
	}
	defer s.hashing.Release(1)
	// Keyboards differ in how they compose the same accented letter.
	return argon2.IDKey([]byte(norm.NFKC.String(password)), salt, cost.passes, cost.memoryKiB, cost.lanes, hashLength), nil
}

// hashPassword checks a new password and returns its hash in the PHC string format.
func (s *Service) hashPassword(ctx context.Context, password string) (string, error) {
	if length := utf8.RuneCountInString(password); length < MinPasswordLength || length > maxPasswordLength {
		return "", models.Invalid("password", "Choose a password of %d to %d characters.", MinPasswordLength, maxPasswordLength)
	}
	salt := make([]byte, 16)
	rand.Read(salt)
	key, err := s.derive(ctx, password, salt, currentCost)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(hashFormat, currentCost.memoryKiB, currentCost.passes, currentCost.lanes, encode(salt)+"$"+encode(key)), err
}

// passwordMatches takes as long with an empty hash, so that its time does not tell who has an account.
func (s *Service) passwordMatches(ctx context.Context, password, hash string) (bool, error) {
	if utf8.RuneCountInString(password) > maxPasswordLength {
		return false, nil
	}
	if hash == "" {
		_, err := s.derive(ctx, password, nil, currentCost)
		return false, err
	}
	var cost hashCost
	var rest string
	_, formatErr := fmt.Sscanf(hash, hashFormat, &cost.memoryKiB, &cost.passes, &cost.lanes, &rest)
	saltText, keyText, _ := strings.Cut(rest, "$")
	salt, saltErr := base64.RawStdEncoding.DecodeString(saltText)
	want, keyErr := base64.RawStdEncoding.DecodeString(keyText)
	if err := errors.Join(formatErr, saltErr, keyErr); err != nil {
		return false, fmt.Errorf("read a stored password hash: %w", err)
	}
	got, err := s.derive(ctx, password, salt, cost)
	return subtle.ConstantTimeCompare(got, want) == 1, err
}
