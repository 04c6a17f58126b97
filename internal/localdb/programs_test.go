package localdb

import (
	"strings"
	"testing"
)

func TestMissingProgramsGetTheInstallCommand(t *testing.T) {
	t.Parallel()
	_, err := findPrograms(t.Context(), []string{t.TempDir()}, 0, "")
	if err == nil || !strings.Contains(err.Error(), "not installed") || !strings.Contains(err.Error(), installCommand()) {
		t.Errorf("got %v", err)
	}
}

func TestSettingsFollowTheMachine(t *testing.T) {
	t.Parallel()
	for memoryMB, want := range map[uint64]string{0: "64MB", 4096: "1024MB", 1 << 20: "8192MB"} {
		if got := tunedSettings(memoryMB, 0, 2); !strings.Contains(got, "shared_buffers = "+want) {
			t.Errorf("with %d MB, want buffers of %s:%s", memoryMB, want, got)
		}
	}
	for freeDiskMB, want := range map[uint64]string{0: "512MB", 8000: "2000MB", 1 << 20: "16384MB"} {
		if got := tunedSettings(4096, freeDiskMB, 2); !strings.Contains(got, "max_wal_size = "+want) {
			t.Errorf("with %d MB of disk, want a log of %s:%s", freeDiskMB, want, got)
		}
	}
}
