package slicestore

import (
	"context"
	"errors"
)

// This file holds what the store keeps without looking inside.

const maxJobs = 1000

// SetSetting stores a value that belongs to no slice. An empty one unsets it.
func (tx *Tx) SetSetting(key string, value []byte) error {
	tx.queue("INSERT INTO settings (name, value) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET value = excluded.value", key, tx.own(value))
	return tx.failure
}

// Setting is nil if it is not set.
func (s *Store) Setting(ctx context.Context, key string) ([]byte, error) {
	value, err := one(s.reader(ctx), scanValue[[]byte], "SELECT value FROM settings WHERE name = $1", key)
	if errors.Is(err, ErrNotFound) {
		return nil, nil
	}
	return value, err
}

// Job is a finished feasibility check.
type Job struct {
	ID   string
	Body []byte
}

// PutJob stores or replaces a job, which makes it the newest of the 1,000 that are kept.
func (s *Store) PutJob(ctx context.Context, id string, body []byte) error {
	return s.Write(ctx, func(tx *Tx) error {
		tx.queue("DELETE FROM jobs WHERE id = $1", id)
		tx.queue("INSERT INTO jobs (id, body) VALUES ($1, $2)", id, tx.own(body))
		tx.queue("DELETE FROM jobs WHERE num <= (SELECT num FROM jobs ORDER BY num DESC LIMIT 1 OFFSET $1)", maxJobs)
		return tx.failure
	})
}

// Job reads a job's body.
func (s *Store) Job(ctx context.Context, id string) ([]byte, error) {
	return one(s.reader(ctx), scanValue[[]byte], "SELECT body FROM jobs WHERE id = $1", id)
}

// Jobs lists the jobs, oldest first.
func (s *Store) Jobs(ctx context.Context) ([]Job, error) {
	return all(s.reader(ctx), func(r row) (job Job, err error) {
		err = r.Scan(&job.ID, &job.Body)
		return job, err
	}, "SELECT id, body FROM jobs ORDER BY num")
}

// DeleteJob fails with ErrNotFound if there is no such job.
func (s *Store) DeleteJob(ctx context.Context, id string) error {
	return s.Write(ctx, func(tx *Tx) error { return tx.execOnRow("DELETE FROM jobs WHERE id = $1", id) })
}
