package localdb

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"
)

const commonSettings = `# Userdesk writes this file at each start. Change a setting with ALTER SYSTEM, which overrides it.

# No TCP. The socket lies in this private folder, and a relative path works at any depth.
listen_addresses = ''
port = 5432
unix_socket_directories = '.'
unix_socket_permissions = 0700
timezone = 'UTC'
log_timezone = 'UTC'

# Errors, their details and statements can all quote personal data. "log" ranks above "error".
log_min_messages = log
log_min_error_statement = panic
log_error_verbosity = terse
log_parameter_max_length = 0
log_checkpoints = off

# Compiling a query takes longer than our queries do.
jit = off
random_page_cost = 1.1
wal_level = minimal
max_wal_senders = 0
`

const throwawaySettings = `
max_connections = 400
shared_buffers = 64MB
fsync = off
full_page_writes = off
synchronous_commit = off
autovacuum = off
`

// tunedSettings sizes the server for a machine that it shares with Userdesk. Durability stays at its defaults.
func tunedSettings(memoryMB, freeDiskMB uint64, cores int) string {
	within := func(value, low, high uint64) uint64 { return min(max(value, low), high) }
	return fmt.Sprintf(`
max_connections = 200
shared_buffers = %dMB
effective_cache_size = %dMB
work_mem = %dMB
maintenance_work_mem = %dMB
max_worker_processes = %d
max_parallel_workers = %d
max_parallel_workers_per_gather = %d
wal_buffers = %dMB

# After each checkpoint an import logs every index page whole again, so checkpoints must be far apart.
max_wal_size = %dMB
checkpoint_timeout = 15min
# Log files that were kept for reuse would hold the rows of people since erased.
wal_recycle = off

# An erased row stays on disk until it is vacuumed, so do that early.
autovacuum_vacuum_scale_factor = 0.02
autovacuum_analyze_scale_factor = 0.02
autovacuum_vacuum_cost_limit = 1000
`,
		within(memoryMB/4, 64, 8192), max(memoryMB/2, 128), within(memoryMB/256, 4, 64), within(memoryMB/16, 64, 1024),
		max(cores, 8), cores, min(cores/2, 4), within(memoryMB/128, 4, 64), within(freeDiskMB/4, 512, 16384))
}

func (c *Cluster) writeSettings() error {
	settings := commonSettings + throwawaySettings
	if !c.throwaway {
		settings = commonSettings + tunedSettings(memoryBytes()>>20, freeDiskBytes(c.dir)>>20, runtime.GOMAXPROCS(0))
	}
	// The folder may belong to a lesser account, whose links must not lead root out of it.
	file, err := openInside(c.dir, "postgresql.conf")
	if err != nil {
		return err
	}
	_, err = file.WriteString(settings)
	return errors.Join(err, c.account.give(file), file.Close())
}

// freeDiskBytes is 0 if unknown.
func freeDiskBytes(dir string) uint64 {
	var disk syscall.Statfs_t
	if syscall.Statfs(dir, &disk) != nil {
		return 0
	}
	return disk.Bavail * uint64(disk.Bsize)
}

func openInside(dir, name string) (*os.File, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
}
