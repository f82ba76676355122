package main

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

//go:embed sklearn_peer.py
var sklearnScript string

// sklearn is a Python process that solves problems. It times itself, so that
// neither its start nor the pipe counts against it.
type sklearn struct {
	version  string
	process  *exec.Cmd
	requests io.WriteCloser
	answers  *json.Decoder
}

func startSklearn(python string) (*sklearn, error) {
	s := &sklearn{process: exec.Command(python, "-c", sklearnScript)}
	// Idle BLAS threads spin, which would add to its processor time.
	s.process.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	s.process.Stderr = os.Stderr
	answers, err := s.process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if s.requests, err = s.process.StdinPipe(); err != nil {
		return nil, err
	}
	const advice = "install python3-sklearn, or name another Python with -python"
	if err := s.process.Start(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, advice)
	}
	s.answers = json.NewDecoder(answers)
	if s.answers.Decode(&s.version) != nil {
		s.stop()
		return nil, fmt.Errorf("%s cannot run scikit-learn: %s", python, advice)
	}
	return s, nil
}

func (s *sklearn) solve(p problem) ([]int, time.Duration, error) {
	if err := json.NewEncoder(s.requests).Encode(p); err != nil {
		return nil, 0, err
	}
	var answer struct {
		Picks []int
		CPU   time.Duration
	}
	err := s.answers.Decode(&answer)
	return answer.Picks, answer.CPU, err
}

func (s *sklearn) stop() {
	_ = s.requests.Close()
	_ = s.process.Wait() // a failure has shown in an answer already
}
