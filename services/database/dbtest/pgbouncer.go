package dbtest

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/require"
)

// ThroughPgBouncer returns a URL that reaches the same test database through PgBouncer, in transaction mode with
// two server connections. Without PgBouncer the test is skipped, or fails if CI is set.
func ThroughPgBouncer(t testing.TB, url string) string {
	t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/pgbouncer")
	}
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("PgBouncer is not installed")
	}
	require.NoError(t, err)
	target, err := pgconn.ParseConfig(url)
	require.NoError(t, err)

	// PgBouncer does not run as root, so it may be unable to enter the cluster's directory.
	serverPort := relay(t, filepath.Join(target.Host, fmt.Sprintf(".s.PGSQL.%d", target.Port)))
	free := listen(t)
	require.NoError(t, free.Close())
	config := fmt.Sprintf(`[databases]
* = host=127.0.0.1 port=%d user=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
`, serverPort, target.User, portOf(free))
	if os.Geteuid() == 0 {
		config += "user = nobody\n"
	}
	configFile := filepath.Join(t.TempDir(), "pgbouncer.ini")
	require.NoError(t, os.WriteFile(configFile, []byte(config), 0o600))

	bouncer := exec.CommandContext(t.Context(), program, configFile)
	require.NoError(t, bouncer.Start())
	t.Cleanup(func() { _ = bouncer.Wait() }) // The end of the test's context kills it.
	require.Eventually(t, func() bool {
		conn, err := net.Dial("tcp", free.Addr().String())
		return err == nil && conn.Close() == nil
	}, 30*time.Second, 10*time.Millisecond, "PgBouncer did not start")
	return fmt.Sprintf("postgres://%s@%s/%s?sslmode=disable", target.User, free.Addr(), target.Database)
}

// relay passes connections from a loopback port to a Unix socket until the test ends.
func relay(t testing.TB, socket string) (port int) {
	listener := listen(t)
	t.Cleanup(func() { _ = listener.Close() })
	pipe := func(to, from net.Conn) {
		defer to.Close()
		_, _ = io.Copy(to, from)
	}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := net.Dial("unix", socket)
			if err != nil {
				_ = client.Close()
				continue
			}
			go pipe(server, client)
			go pipe(client, server)
		}
	}()
	return portOf(listener)
}

func listen(t testing.TB) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	return listener
}

func portOf(listener net.Listener) int { return listener.Addr().(*net.TCPAddr).Port }
