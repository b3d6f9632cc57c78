// A job queue on plain net/rpc, with the nested, enum, bytes and duration fields that people type at a prompt.
package main

import (
	"errors"
	"net/rpc"
	"sync"
	"time"

	"peers/internal/peer"
)

type Priority int

const (
	Low Priority = iota
	Normal
	Urgent
)

type Retry struct {
	Max     int
	Backoff time.Duration
}

type Spec struct {
	Name     string
	Priority Priority
	Payload  []byte
	TTL      time.Duration
	Tags     []string
	Retry    Retry
}

type Job struct {
	ID       uint64
	Name     string
	Priority Priority
	TTL      time.Duration
}

type Filter struct{ Limit int }

type Page struct {
	Jobs  []Job
	Total int
}

type Queue struct {
	mutex sync.Mutex
	jobs  []Job
}

func (q *Queue) Submit(spec Spec, job *Job) error {
	if spec.Name == "" {
		return errors.New("a job needs a name")
	}
	q.mutex.Lock()
	defer q.mutex.Unlock()
	*job = Job{uint64(len(q.jobs) + 1), spec.Name, spec.Priority, spec.TTL}
	q.jobs = append(q.jobs, *job)
	return nil
}

func (q *Queue) List(filter Filter, page *Page) error {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	*page = Page{q.jobs, len(q.jobs)}
	if filter.Limit > 0 && filter.Limit < len(q.jobs) {
		page.Jobs = q.jobs[:filter.Limit]
	}
	return nil
}

// Drain takes as long as it is told to, and then counts the jobs.
func (q *Queue) Drain(wait time.Duration, count *int) error {
	time.Sleep(wait)
	q.mutex.Lock()
	defer q.mutex.Unlock()
	*count = len(q.jobs)
	return nil
}

func main() {
	peer.Check(rpc.Register(new(Queue)))
	rpc.Accept(peer.Listen())
}
