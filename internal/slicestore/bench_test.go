package slicestore

import (
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/testenv"
)

const (
	benchSlices = 100_000
	benchBatch  = 2000
)

func BenchmarkSQLite(b *testing.B) { benchmarkStore(b, open(b, sqliteURL(b))) }

func BenchmarkPostgres(b *testing.B) { benchmarkStore(b, open(b, testenv.Postgres(b).NewDatabase(b))) }

// measure also reports this process's processor time, which a busy machine distorts less than the clock's.
func measure(b *testing.B, name string, run func(*testing.B)) {
	used := func(b *testing.B) int64 {
		var usage syscall.Rusage
		must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return usage.Utime.Nano() + usage.Stime.Nano()
	}
	b.Run(name, func(b *testing.B) {
		before := used(b)
		run(b)
		b.ReportMetric(float64(used(b)-before)/float64(b.N), "cpu-ns/op")
	})
}

func benchmarkStore(b *testing.B, s *Store) {
	ctx, rng := b.Context(), rand.New(rand.NewPCG(1, 2))
	met, breached, models := newReport(slice.Met), newReport(slice.Breached), [2][]byte{make([]byte, 1000)}
	ids, sequences := make([]string, benchSlices), make([]int64, benchSlices)
	reportOf := func(n int) slice.Report {
		if n%100 == 0 {
			return breached
		}
		return met
	}
	for first := 0; first < benchSlices; first += benchBatch {
		apply(b, s, func(tx *Tx) (errs []error) {
			for n := first; n < first+benchBatch; n++ {
				sl := newSlice(n)
				sl.Phase, ids[n] = slice.PhaseProvisioned, sl.ID
				errs = append(errs, tx.InsertSlice(sl, ""), tx.SetApplied(sl.ID, 1), tx.SaveReport(sl.ID, reportOf(n)), tx.SaveModels(sl.ID, models))
			}
			return errs
		})
	}
	if s.Shared() {
		// As autovacuum would have by now.
		must(b, pooled{ctx, s.postgres.readers}.exec("ANALYZE"))
	}

	// These write to slices at random, which is the worst case. An op is one slice, with its share of the commit.
	writeBehind := func(name string, save func(tx *Tx, n int) error) {
		measure(b, name, func(b *testing.B) {
			for left := b.N; left > 0; left -= benchBatch {
				must(b, s.Write(ctx, func(tx *Tx) (err error) {
					for range min(left, benchBatch) {
						err = errors.Join(err, save(tx, rng.IntN(benchSlices)))
					}
					return err
				}))
			}
		})
	}
	writeBehind("SaveReport", func(tx *Tx, n int) error {
		// A row that is rewritten unchanged costs SQLite nothing.
		met.Time = met.Time.Add(1)
		return tx.SaveReport(ids[n], reportOf(n))
	})
	decision := []slice.Decision{newDecision(1)}
	writeBehind("AddDecision", func(tx *Tx, n int) error {
		sequences[n]++
		decision[0].Sequence = sequences[n]
		return tx.AddDecisions(ids[n], decision)
	})
	writeBehind("SaveModels", func(tx *Tx, n int) error {
		models[0][0]++
		return tx.SaveModels(ids[n], models)
	})

	read := func(name string, call func() error) {
		measure(b, name, func(b *testing.B) {
			for b.Loop() {
				must(b, call())
			}
		})
	}
	read("Slice", func() error { _, err := s.Slice(ctx, ids[rng.IntN(benchSlices)]); return err })
	read("Totals", func() error { _, err := s.Totals(ctx); return err })
	read("Unapplied", func() error { _, err := s.Unapplied(ctx); return err })
	read("LoadShard", func() error { _, _, err := s.LoadShard(ctx, rng.IntN(slice.Shards)); return err })
	for _, listing := range []struct {
		name string
		Query
	}{
		{"LastPage", Query{Cursor: cursor{order: slicesOldestFirst, num: benchSlices - defaultPageSize}.String()}},
		{"WorstFirst", Query{WorstFirst: true}},
		{"RareState", Query{State: slice.Failed}},
		{"StateAndRareStatus", Query{State: slice.Active, SLAStatus: slice.Infeasible}},
		{"Name", Query{Name: "slice 99999", State: slice.Active, WorstFirst: true}},
		{"SearchAll", Query{Search: "slice 99999"}},
		{"SearchAllWorstFirst", Query{Search: "slice 99999", WorstFirst: true}},
	} {
		read("List/"+listing.name, func() error { _, _, err := s.List(ctx, listing.Query); return err })
	}

	var created atomic.Int64
	create := func() error { return insert(s, newSlice(benchSlices+int(created.Add(1))), "") }
	read("Create/OneByOne", create)
	measure(b, "Create/Burst", func(b *testing.B) {
		b.SetParallelism(64)
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				if err := create(); err != nil {
					b.Error(err)
				}
			}
		})
	})
}
