package mns

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/odin-nsmf/nsmf/internal/orchestrator"
	"github.com/odin-nsmf/nsmf/internal/slice"
	"github.com/odin-nsmf/nsmf/internal/slicestore"
)

// answerNo is the orchestrator's answer for a profile that the evidence rules out.
const answerNo = "no"

// recommendationMargin leaves a recommended SLA some room above the best latency, which only just holds.
const recommendationMargin = 1.1

// jobAttributes are stored as they are answered.
type jobAttributes struct {
	Profile                 slice.Profile  `json:"profile"`
	RecommendationRequest   bool           `json:"recommendationRequest"`
	ProcessMonitor          processMonitor `json:"processMonitor"`
	Result                  string         `json:"feasibilityResult"`
	InfeasibleReason        string         `json:"inFeasibleReason,omitempty"`
	RecommendedRequirements string         `json:"recommendedRequirements,omitempty"`
}

type processMonitor struct {
	ID              string    `json:"id"`
	Status          string    `json:"status"`
	Progress        int       `json:"progressPercentage"`
	ResultStateInfo string    `json:"resultStateInfo"`
	StartTime       time.Time `json:"startTime"`
	EndTime         time.Time `json:"endTime"`
}

func (s *service) jobs() class {
	return class{
		name:     jobClass,
		writable: []string{"profile", "recommendationRequest"},
		readOnly: []string{"processMonitor", "feasibilityResult", "inFeasibleReason", "recommendedRequirements"},
		unsupported: map[string]string{
			"resourceReservation":            "resource reservation",
			"requestedReservationExpiration": "resource reservation",
			"feasibilityTimeWindow":          "a check for another time than now",
		},
		get: func(ctx context.Context, id string) (resource, error) {
			body, err := s.store.Job(ctx, id)
			return newResource(jobClass, id, json.RawMessage(body)), err
		},
		each: func(ctx context.Context, yield func(resource) error) error {
			jobs, err := s.store.Jobs(ctx)
			for i := 0; i < len(jobs) && err == nil; i++ {
				err = yield(newResource(jobClass, jobs[i].ID, json.RawMessage(jobs[i].Body)))
			}
			return err
		},
		put:    s.putJob,
		remove: func(ctx context.Context, w write) error { return s.store.DeleteJob(ctx, w.id) },
	}
}

// putJob runs the check at once, so a job is finished when it is answered.
func (s *service) putJob(ctx context.Context, w write, given attributes) (resource, bool, error) {
	job, err := readJob(given)
	if err != nil {
		return resource{}, false, err
	}
	id := cmp.Or(w.id, uuid.NewString())
	_, err = s.store.Job(ctx, id)
	created := errors.Is(err, slicestore.ErrNotFound)
	if err != nil && !created {
		return resource{}, false, err
	}
	now := time.Now().UTC().Truncate(time.Millisecond)
	job.ProcessMonitor = processMonitor{ID: id, Status: "FINSHED", Progress: 100, StartTime: now, EndTime: now} // sic
	if err := job.conclude(s.orchestrator.Feasibility(job.Profile)); err != nil {
		return resource{}, false, err
	}
	body, err := json.Marshal(job)
	if err != nil {
		return resource{}, false, err
	}
	return newResource(jobClass, id, job), created, s.store.PutJob(ctx, id, body)
}

func readJob(given attributes) (job jobAttributes, err error) {
	if !given.isSet("profile") {
		return job, invalid("profile", "is required: a ServiceProfile, with a latency")
	}
	subnetProfiles := []string{"rANSliceSubnetProfile", "cNSliceSubnetProfile", "topSliceSubnetProfile"}
	found, _, _ := slice.Fields(given["profile"], subnetProfiles...) // ParseProfile reports any fault
	for _, name := range subnetProfiles {
		if attributes(found).isSet(name) {
			return job, unsupported("profile."+name, "checking a subnet's SliceProfile, and not a ServiceProfile,")
		}
	}
	if job.Profile, err = slice.ParseProfile(given["profile"]); err != nil {
		return job, slice.Within("profile", err)
	}
	job.Profile = job.Profile.Release19()
	job.RecommendationRequest, err = given.flag("recommendationRequest")
	return job, err
}

// conclude says what an allocation would meet with. 3GPP has no result for
// "unknown", and a slice that nothing rules out is admitted, so that is FEASIBLE.
func (job *jobAttributes) conclude(f orchestrator.Feasibility) error {
	var findings []string
	var reachable latencies
	for _, b := range f.Budgets {
		findings = append(findings, fmt.Sprintf("%s %g ms: %s: %s", latencyAttribute(b.Direction), b.SLAMs, b.Answer, b.Reason))
		if b.Answer == answerNo && b.BestLatencyMs > b.SLAMs {
			reachable.set(b.Direction, math.Ceil(b.BestLatencyMs*recommendationMargin*10)/10)
		}
	}
	job.Result, job.ProcessMonitor.ResultStateInfo = "FEASIBLE", strings.Join(findings, "; ")
	if f.Answer != answerNo {
		return nil
	}
	job.Result, job.InfeasibleReason = "INFEASIBLE", (&orchestrator.InfeasibleError{Feasibility: f}).Error()
	if !job.RecommendationRequest || reachable == (latencies{}) {
		return nil
	}
	recommended, err := json.Marshal(reachable)
	job.RecommendedRequirements = string(recommended)
	return err
}
