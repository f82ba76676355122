package sim

import (
	"container/heap"
	"time"
)

type task struct {
	due   time.Time
	order int64
	run   func(now time.Time)
}

// agenda is a heap of tasks: the earliest first, and those due together in the order of adding.
type agenda struct {
	tasks []task
	added int64
}

func (a *agenda) add(due time.Time, run func(now time.Time)) {
	a.added++
	heap.Push(a, task{due, a.added, run})
}

func (a *agenda) Len() int      { return len(a.tasks) }
func (a *agenda) Swap(i, j int) { a.tasks[i], a.tasks[j] = a.tasks[j], a.tasks[i] }
func (a *agenda) Push(t any)    { a.tasks = append(a.tasks, t.(task)) }

func (a *agenda) Less(i, j int) bool {
	first, second := a.tasks[i], a.tasks[j]
	return first.due.Before(second.due) || first.due.Equal(second.due) && first.order < second.order
}

func (a *agenda) Pop() any {
	last := len(a.tasks) - 1
	popped := a.tasks[last]
	a.tasks[last] = task{}
	a.tasks = a.tasks[:last]
	return popped
}
