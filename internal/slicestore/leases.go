package slicestore

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

// Leases exist on PostgreSQL only, and run on its clock. A replica renews one
// row of its own, and holds its shards for as long as that row lasts. So a
// renewal never waits for the locks that fenced writes take on the shards' rows.
// Each change is a single statement, which a frozen replica cannot leave half done.

// Lease is the right to drive a shard. Its fencing number rises with each new holder.
type Lease struct {
	Shard int
	Fence int64
}

// Fence fails with ErrFenced unless all the leases are still held, and keeps
// them from passing to another replica until the commit. On SQLite they always are.
func (tx *Tx) Fence(leases ...Lease) error {
	if !tx.store.Shared() || len(leases) == 0 {
		return nil
	}
	shards, fences := leaseColumns(leases)
	held, err := all(tx, scanLease, `
		SELECT l.shard, l.fence FROM leases l JOIN replicas r ON r.id = l.holder
		WHERE (l.shard, l.fence) IN (SELECT * FROM unnest($1::bigint[], $2::bigint[])) AND r.expires_at > clock_timestamp()
		ORDER BY l.shard FOR SHARE OF l`, shards, fences)
	if err != nil {
		return err
	}
	for _, l := range leases {
		if !slices.Contains(held, l) {
			return ErrFenced
		}
	}
	return nil
}

func scanLease(r row) (l Lease, err error) {
	err = r.Scan(&l.Shard, &l.Fence)
	return l, err
}

func leaseColumns(leases []Lease) (shards, fences []int64) {
	for _, l := range leases {
		shards, fences = append(shards, int64(l.Shard)), append(fences, l.Fence)
	}
	return shards, fences
}

// Replica is one process's membership among those that share a store. It
// lasts until it is not renewed in time; the process then needs a new one.
type Replica struct {
	pool     *pgxpool.Pool
	id       string
	duration time.Duration
}

// NewReplica prepares a membership of a shared store, whose leases last for duration after each renewal.
func (s *Store) NewReplica(id string, duration time.Duration) *Replica {
	return &Replica{s.postgres.leasers, id, duration}
}

func (r *Replica) db(ctx context.Context) pooled { return pooled{ctx, r.pool} }

// Join starts the membership. It may be repeated.
func (r *Replica) Join(ctx context.Context) error {
	return r.db(ctx).exec(`INSERT INTO replicas (id, expires_at) VALUES ($1, clock_timestamp() + $2::interval)
		ON CONFLICT (id) DO UPDATE SET expires_at = excluded.expires_at`, r.id, r.duration)
}

// Renew extends all the replica's leases, or fails with ErrFenced if they have ended.
func (r *Replica) Renew(ctx context.Context) error {
	_, err := one(r.db(ctx), scanValue[string], `UPDATE replicas SET expires_at = clock_timestamp() + $2::interval
		WHERE id = $1 AND expires_at > clock_timestamp() RETURNING id`, r.id, r.duration)
	if errors.Is(err, ErrNotFound) {
		return ErrFenced
	}
	return err
}

// Leave ends the membership, and frees its shards.
func (r *Replica) Leave(ctx context.Context) error {
	return r.db(ctx).exec("DELETE FROM replicas WHERE id = $1", r.id)
}

// Evict frees the shards of replicas that have expired, and the locks of those that are frozen.
func (r *Replica) Evict(ctx context.Context) error {
	// PostgreSQL's own timeout ends a transaction that is idle, but not one
	// whose client froze partway through a pipeline. Only sessions of this
	// application, role and database are ended, and only if they hold rows.
	// A role that may not do this still has that timeout.
	_ = r.db(ctx).exec(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
		WHERE datname = current_database() AND usename = current_user AND application_name = current_setting('application_name')
		AND state = 'active' AND wait_event IN ('ClientRead', 'ClientWrite') AND query_start < clock_timestamp() - $1::interval
		AND backend_xid IS NOT NULL`, stallTimeout)
	return r.db(ctx).exec(`DELETE FROM replicas WHERE id IN
		(SELECT id FROM replicas WHERE expires_at <= clock_timestamp() FOR UPDATE SKIP LOCKED)`)
}

// Standing is a replica's place among the others.
type Standing struct {
	// Replicas counts them all, and Ahead those that sort before this one.
	Replicas, Ahead int
	Held            []Lease
	// Free counts the shards that nobody holds.
	Free int
}

// Standing reads how the shards are shared.
func (r *Replica) Standing(ctx context.Context) (Standing, error) {
	s, err := one(r.db(ctx), func(r row) (s Standing, err error) {
		err = r.Scan(&s.Replicas, &s.Ahead, &s.Free)
		return s, err
	}, "SELECT count(*), count(*) FILTER (WHERE id < $1), (SELECT count(*) FROM leases WHERE holder IS NULL) FROM replicas", r.id)
	if err == nil {
		s.Held, err = all(r.db(ctx), scanLease, "SELECT shard, fence FROM leases WHERE holder = $1 ORDER BY shard", r.id)
	}
	return s, err
}

// Claim takes up to n free shards.
func (r *Replica) Claim(ctx context.Context, n int) ([]Lease, error) {
	return all(r.db(ctx), scanLease, `
		WITH free AS MATERIALIZED (SELECT shard FROM leases WHERE holder IS NULL ORDER BY shard LIMIT $2 FOR UPDATE SKIP LOCKED)
		UPDATE leases l SET holder = $1, fence = fence + 1 FROM free WHERE l.shard = free.shard RETURNING l.shard, l.fence`, r.id, n)
}

// GiveBack frees shards, once the writes that are fenced by them have ended. It may be repeated.
func (r *Replica) GiveBack(ctx context.Context, leases []Lease) error {
	shards, fences := leaseColumns(leases)
	return r.db(ctx).exec(`UPDATE leases SET holder = NULL
		WHERE holder = $1 AND (shard, fence) IN (SELECT * FROM unnest($2::bigint[], $3::bigint[]))`, r.id, shards, fences)
}
