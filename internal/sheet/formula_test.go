package sheet_test

import (
	"testing"

	"userdesk/internal/sheet"
)

func TestGuardAndBack(t *testing.T) {
	t.Parallel()
	for cell, want := range map[string]string{
		"": "", "plain": "plain", "'": "'", "'tis": "'tis", "a=b": "a=b",
		"=1+1": "'=1+1", "@home": "'@home", "\tx": "'\tx", "\rx": "'\rx", "-": "'-", "+44 70": "'+44 70", "-1-1": "'-1-1",
		"+447012341234": "+447012341234", "-5": "-5", "-5.25": "-5.25", "-5.": "'-5.",
		"'=1": "''=1", "''-5": "'''-5",
	} {
		if got := sheet.Guard(cell); got != want {
			t.Errorf("Guard(%q) = %q, want %q", cell, got, want)
		}
		if got := sheet.Unguard(want); got != cell {
			t.Errorf("Unguard(%q) = %q, want %q", want, got, cell)
		}
	}
}
