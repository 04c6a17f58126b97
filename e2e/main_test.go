// Package e2e_test goes through the console in a real browser.
package e2e_test

import (
	"testing"

	"userdesk/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }
