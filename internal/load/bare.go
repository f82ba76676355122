package load

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/procfs"
	"golang.org/x/sync/errgroup"

	"github.com/odin-nsmf/nsmf/internal/config"
	"github.com/odin-nsmf/nsmf/internal/nssmfclient"
	"github.com/odin-nsmf/nsmf/internal/slice"
)

const bareBatch = 1000

// runBare is the floor to compare a service with: it fetches the slices'
// samples on the same epochs, decodes them with encoding/json, sends as many
// pushes, and does nothing else. It returns the processor time that this took.
func runBare(ctx context.Context, domains []config.Domain, ids []string, pushes map[string]float64, window time.Duration) (float64, error) {
	before, err := processorSeconds()
	if err != nil {
		return 0, err
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, domain := range domains {
		group.Go(func() error { return barePolls(ctx, domain, ids, window) })
		group.Go(func() error { return barePushes(ctx, domain, int(pushes[domain.Name]), window) })
	}
	if err := group.Wait(); err != nil {
		return 0, err
	}
	after, err := processorSeconds()
	return after - before, err
}

// processorSeconds reads this process's time as the service's metrics read its own.
func processorSeconds() (float64, error) {
	self, err := procfs.NewProc(os.Getpid())
	if err != nil {
		return 0, fmt.Errorf("processor time needs /proc: %w", err)
	}
	stat, err := self.Stat()
	return stat.CPUTime(), err
}

type bareReply struct {
	Samples []struct {
		Subnet    string    `json:"subnet"`
		Direction string    `json:"direction"`
		Time      time.Time `json:"time"`
		TargetMs  float64   `json:"targetMs"`
		LatencyMs float64   `json:"latencyMs"`
		Cost      float64   `json:"cost"`
		LossRatio float64   `json:"lossRatio"`
	} `json:"samples"`
	Unknown []string `json:"unknown"`
}

func barePolls(ctx context.Context, domain config.Domain, ids []string, window time.Duration) error {
	subnets := make([]string, len(ids))
	for i, id := range ids {
		subnets[i] = slice.SubnetID(id, domain.Name)
	}
	client, url := pooledClient(), strings.TrimSuffix(domain.URL, "/")+"/feedback/v1/query"
	defer client.CloseIdleConnections()
	var body bytes.Buffer
	var reply bareReply
	for began, due := time.Now(), time.Duration(0); due < window; due += domain.QueryEpoch {
		if err := pause(ctx, time.Until(began.Add(due))); err != nil {
			return err
		}
		for batch := range slices.Chunk(subnets, bareBatch) {
			if err := bareQuery(ctx, client, url, batch, &body); err != nil {
				return err
			}
			if err := json.Unmarshal(body.Bytes(), &reply); err != nil {
				return err
			}
		}
	}
	return nil
}

func bareQuery(ctx context.Context, client *http.Client, url string, subnets []string, into *bytes.Buffer) error {
	query, err := json.Marshal(struct {
		Subnets []string `json:"subnets"`
	}{subnets})
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(query))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	reply, err := client.Do(request)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	into.Reset()
	if _, err := io.Copy(into, reply.Body); err != nil || reply.StatusCode == http.StatusOK {
		return err
	}
	return unexpected("query feedback", reply, into.Bytes())
}

// barePushes retargets a subnet of its own, so as not to disturb the service's.
// They go in bursts, as the service's do, since waking for each would cost more than sending it.
func barePushes(ctx context.Context, domain config.Domain, count int, window time.Duration) (err error) {
	if count == 0 {
		return nil
	}
	client, err := nssmfclient.New(domain, nssmfclient.Options{DomainCount: 1})
	if err != nil {
		return err
	}
	defer client.Close()
	target := int64(1000 * max(domain.MinTargetMs, min(domain.MaxTargetMs, 100), 10))
	subnet := nssmfclient.Subnet{
		ID: slice.SubnetID(fmt.Sprintf("bare-poller-%d", os.Getpid()), domain.Name), Targets: [2]int64{target},
		Profile: slice.Profile{PLMNInfoList: []slice.PLMNInfo{{PLMN: slice.PLMN{MCC: "001", MNC: "01"}, SNSSAI: slice.SNSSAI{SST: 1, SD: "000000"}}}},
	}
	if err := client.Create(ctx, subnet); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, client.Delete(context.WithoutCancel(ctx), subnet.ID)) }()

	const bursts = 200
	var sent atomic.Int64
	for began, burst := time.Now(), 1; burst <= bursts; burst++ {
		err := repeat(ctx, count*burst/bursts-int(sent.Load()), func(ctx context.Context) error {
			sent.Add(1)
			return client.Update(ctx, subnet)
		})
		if err = errors.Join(err, pause(ctx, time.Until(began.Add(window*time.Duration(burst)/bursts)))); err != nil {
			return err
		}
	}
	return nil
}
