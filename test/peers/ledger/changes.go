package main

// A later is the service with another type of argument for Append.
type later[Args any] struct{ Ledger }

func (later[Args]) Append(_ Args, reply *bool) error { return Ledger{}.Append(Request{}, reply) }

type Renamed struct {
	Leader      string
	CommitIndex int
	Entries     []Entry
}

type Respelt struct {
	Leader       string
	Leadercommit int `json:"leaderCommit"`
	Entries      []Entry
}

type Shrunk struct {
	Leader       string
	LeaderCommit int `json:"leader_commit"`
	Entries      []struct{ Term int }
}

type Grown struct {
	Request
	Vote bool
}

func serviceAfter(change string) any {
	switch change {
	case "renamed":
		return later[Renamed]{}
	case "respelt":
		return later[Respelt]{}
	case "shrunk":
		return later[Shrunk]{}
	case "grown":
		return later[Grown]{}
	}
	return Ledger{}
}
