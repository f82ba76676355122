package slicestore

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Backup writes one moment of a SQLite store, which may be in use, to a file
// that is itself a store. The file appears whole or not at all. Unless replace
// is set, an existing file is an error that matches fs.ErrExist.
func Backup(ctx context.Context, storeURL, out string, replace bool) error {
	source, err := backupSource(storeURL)
	if err != nil {
		return err
	}
	if out, err = filepath.Abs(out); err != nil {
		return err
	}
	if err := checkBackupTarget(source, out, replace); err != nil {
		return err
	}
	partial, err := snapshot(ctx, source, filepath.Dir(out))
	if err != nil {
		return err
	}
	defer discard(partial)
	if err := partial.Sync(); err != nil {
		return err
	}
	if err := publish(partial.Name(), out, replace); err != nil {
		return err
	}
	// Not every file system can sync a folder.
	if folder, err := os.Open(filepath.Dir(out)); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return nil
}

// StreamBackup is Backup to a stream. It needs room for a copy beside the store.
func StreamBackup(ctx context.Context, storeURL string, out io.Writer) error {
	source, err := backupSource(storeURL)
	if err != nil {
		return err
	}
	partial, err := snapshot(ctx, source, filepath.Dir(source))
	if err != nil {
		return err
	}
	defer discard(partial)
	// Without a name it cannot be left behind, should a broken pipe end the process.
	_ = os.Remove(partial.Name())
	_, err = io.Copy(out, partial)
	return err
}

func backupSource(storeURL string) (string, error) {
	if isPostgres(storeURL) {
		return "", errors.New("store.url names PostgreSQL: back that up with pg_dump")
	}
	path, err := existingSQLitePath(storeURL)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

func checkBackupTarget(source, out string, replace bool) error {
	folder, err := filepath.EvalSymlinks(filepath.Dir(out))
	if err != nil {
		return fmt.Errorf("the backup's folder: %w", err)
	}
	target, _ := os.Stat(out)
	for _, suffix := range []string{"", "-wal", "-shm", ".lock"} {
		own, _ := os.Stat(source + suffix)
		if filepath.Join(folder, filepath.Base(out)) == source+suffix || os.SameFile(own, target) {
			return fmt.Errorf("%s is part of the store itself", out)
		}
	}
	switch {
	case target == nil:
		return nil
	case !target.Mode().IsRegular():
		return fmt.Errorf("%s is a folder or a device: name a file", out)
	case !replace:
		return fmt.Errorf("%s: %w", out, fs.ErrExist)
	}
	return nil
}

// snapshot copies a store to a new file in folder, in one read transaction, which holds up no writer.
func snapshot(ctx context.Context, source, folder string) (*os.File, error) {
	db, err := sql.Open("sqlite", fileURI(source, "mode=ro&_pragma="+busyTimeout))
	if err != nil {
		return nil, err
	}
	defer db.Close()
	var version int64
	if err := db.QueryRowContext(ctx, "SELECT max(version_id) FROM "+versionsTable).Scan(&version); err != nil {
		return nil, fmt.Errorf("%s cannot be read as a store: %w", source, err)
	}
	partial, err := os.CreateTemp(folder, ".nsmf-backup-*.partial")
	if err != nil {
		return nil, err
	}
	if _, err := db.ExecContext(ctx, "VACUUM INTO $1", fileURI(partial.Name(), "mode=rw")); err != nil {
		discard(partial)
		return nil, fmt.Errorf("copy %s: %w", source, err)
	}
	return partial, nil
}

func discard(partial *os.File) {
	_ = partial.Close()
	_ = os.Remove(partial.Name())
	_ = os.Remove(partial.Name() + "-journal")
}

// publish links where it must not replace, which fails if a file has appeared meanwhile.
func publish(partial, out string, replace bool) error {
	if !replace {
		if os.Link(partial, out) == nil {
			return nil
		}
		if _, err := os.Lstat(out); err == nil {
			return fmt.Errorf("%s: %w", out, fs.ErrExist)
		}
		// The file system has no hard links.
	}
	return os.Rename(partial, out)
}

// checkRestored refuses a backup that was put back beside its predecessor's
// write-ahead log, which SQLite would replay into it. A backup is known by
// its header, which says that it has never had such a log.
func checkRestored(path string) error {
	if log, err := os.Stat(path + "-wal"); err != nil || log.Size() == 0 {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	const magic, writeVersion, withoutLog = "SQLite format 3", 18, 1
	header := make([]byte, writeVersion+1)
	if _, err := io.ReadFull(file, header); err == nil && strings.HasPrefix(string(header), magic) && header[writeVersion] == withoutLog {
		return fmt.Errorf("it is a restored backup, and %[1]s-wal belongs to the store that it replaced: remove %[1]s-wal and %[1]s-shm", filepath.Base(path))
	}
	return nil
}
