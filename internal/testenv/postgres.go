package testenv

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
)

// PG is a private PostgreSQL server on loopback. Its user, nsmf, needs no password.
type PG struct {
	// Addr is its host:port, which stays the same across restarts.
	Addr string

	t         testing.TB
	bin, dir  string
	account   *syscall.Credential // nil unless the test runs as root, which PostgreSQL refuses
	databases atomic.Int64
	server    *exec.Cmd
	exited    chan struct{}
}

// Postgres starts a server for the length of the test.
func Postgres(t testing.TB) *PG {
	t.Helper()
	pg := &PG{Addr: FreeAddr(t), t: t, bin: postgresFolder(t), account: postgresAccount(t)}
	// Another user could not reach into t.TempDir.
	dir, err := os.MkdirTemp("", "nsmf-postgres-")
	must(t, err)
	pg.dir = dir
	t.Cleanup(func() {
		pg.signal(syscall.SIGQUIT)
		_ = os.RemoveAll(dir)
	})
	if pg.account != nil {
		must(t, os.Chown(dir, int(pg.account.Uid), int(pg.account.Gid)))
	}
	initdb := pg.command("initdb", "--pgdata=data", "--username=nsmf", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync", "--wal-segsize=1")
	if output, err := initdb.CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, output)
	}
	pg.Start()
	return pg
}

func postgresFolder(t testing.TB) string {
	t.Helper()
	if debian, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(debian) > 0 {
		return filepath.Dir(slices.Max(debian))
	}
	initdb, err := exec.LookPath("initdb")
	if err != nil {
		Missing(t, "needs PostgreSQL's initdb and postgres, in /usr/lib/postgresql or on the PATH")
	}
	return filepath.Dir(initdb)
}

func postgresAccount(t testing.TB) *syscall.Credential {
	t.Helper()
	if os.Geteuid() != 0 {
		return nil
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		account, err = user.Lookup("nobody")
	}
	must(t, err)
	uid, err := strconv.ParseUint(account.Uid, 10, 32)
	must(t, err)
	gid, err := strconv.ParseUint(account.Gid, 10, 32)
	must(t, err)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

func (pg *PG) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(pg.bin, name), args...)
	cmd.Dir = pg.dir
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: pg.account}
	return cmd
}

// Start starts a stopped server, and waits until it answers.
func (pg *PG) Start() {
	pg.t.Helper()
	host, port, err := net.SplitHostPort(pg.Addr)
	must(pg.t, err)
	log, err := os.Create(filepath.Join(pg.dir, "log"))
	must(pg.t, err)
	defer log.Close()
	// Only the machine's crash, not the server's, loses what was not synced.
	server := pg.command("postgres", "-D", "data", "-h", host, "-p", port, "-k", "", "-c", "fsync=off", "-c", "shared_buffers=32MB", "-c", "max_connections=200")
	server.Stderr = log
	must(pg.t, server.Start())
	exited := make(chan struct{})
	pg.server, pg.exited = server, exited
	go func() {
		_ = server.Wait() // It ends by a signal.
		close(exited)
	}()
	Eventually(pg.t, "PostgreSQL answers", func() bool {
		select {
		case <-exited:
			output, _ := os.ReadFile(log.Name())
			pg.t.Fatalf("PostgreSQL exited:\n%s", output)
		default:
		}
		return pg.exec("SELECT 1") == nil
	})
}

// Stop ends every session and shuts the server down, keeping its data.
func (pg *PG) Stop() { pg.signal(syscall.SIGINT) }

func (pg *PG) signal(signal os.Signal) {
	if pg.server != nil {
		_ = pg.server.Process.Signal(signal)
		<-pg.exited
		pg.server = nil
	}
}

// NewDatabase creates an empty database and returns its URL.
func (pg *PG) NewDatabase(t testing.TB) string {
	t.Helper()
	name := fmt.Sprintf("test%d", pg.databases.Add(1))
	must(t, pg.exec("CREATE DATABASE "+name))
	return pg.url(name)
}

func (pg *PG) url(database string) string {
	return fmt.Sprintf("postgres://nsmf@%s/%s?sslmode=disable", pg.Addr, database)
}

func (pg *PG) exec(statement string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, pg.url("postgres"))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statement)
	return err
}

// PostgresLink relays connections to a server, and can hang as a network does.
type PostgresLink struct {
	// URL leads to the same database, through the link.
	URL string

	mu      sync.Mutex
	flowing chan struct{} // closed while bytes pass
}

// NewPostgresLink stands between a test and the database at a URL, for the length of the test.
func NewPostgresLink(t testing.TB, databaseURL string) *PostgresLink {
	t.Helper()
	parsed, err := url.Parse(databaseURL)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	server := parsed.Host
	parsed.Host = listener.Addr().String()
	link := &PostgresLink{URL: parsed.String(), flowing: make(chan struct{})}
	link.Resume()
	t.Cleanup(func() {
		link.Resume()
		_ = listener.Close()
	})
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", server)
			if err != nil {
				_ = near.Close()
				continue
			}
			go link.relay(near, far)
			go link.relay(far, near)
		}
	}()
	return link
}

func (l *PostgresLink) relay(from, to net.Conn) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, readErr := from.Read(buffer)
		l.mu.Lock()
		flowing := l.flowing
		l.mu.Unlock()
		<-flowing
		if _, err := to.Write(buffer[:n]); err != nil || readErr != nil {
			return
		}
	}
}

// Hang holds back every byte, and the closing of connections, until Resume.
func (l *PostgresLink) Hang() {
	l.Resume()
	l.mu.Lock()
	defer l.mu.Unlock()
	l.flowing = make(chan struct{})
}

// Resume lets bytes pass again.
func (l *PostgresLink) Resume() {
	l.mu.Lock()
	defer l.mu.Unlock()
	select {
	case <-l.flowing:
	default:
		close(l.flowing)
	}
}
