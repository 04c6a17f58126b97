package audit_test

import (
	"testing"

	"userdesk/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }
