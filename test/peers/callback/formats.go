package main

import (
	"encoding/json"
	"fmt"
	"net"
	"sync"

	"github.com/ugorji/go/codec"
)

// message is a request, a notification or a response. Only the last has no method, and only the second no id.
type message struct {
	ID     any    `json:"id"`
	Method string `json:"method"`
	Params []any  `json:"params"`
	Result any    `json:"result"`
	Error  any    `json:"error"`
}

type format interface {
	read() (message, error)
	write(message) error
}

// jsonFormat is JSON-RPC 1.0. As in cenkalti/rpc2 and cgrates/birpc, a message with an empty method is a response.
type jsonFormat struct {
	in  *json.Decoder
	out *json.Encoder
}

func (f jsonFormat) read() (m message, err error) {
	err = f.in.Decode(&m)
	return m, err
}

func (f jsonFormat) write(m message) error {
	if m.Method == "" {
		return f.out.Encode(map[string]any{"id": m.ID, "result": m.Result, "error": m.Error})
	}
	return f.out.Encode(map[string]any{"id": m.ID, "method": m.Method, "params": m.Params})
}

// msgpackFormat is MessagePack-RPC, which Neovim speaks in both directions.
type msgpackFormat struct {
	in  *codec.Decoder
	out *codec.Encoder
}

func newMsgpackFormat(conn net.Conn) format {
	handle := &codec.MsgpackHandle{WriteExt: true}
	handle.SignedInteger = true
	return msgpackFormat{codec.NewDecoder(conn, handle), codec.NewEncoder(conn, handle)}
}

func (f msgpackFormat) read() (message, error) {
	var items []any
	if err := f.in.Decode(&items); err != nil {
		return message{}, err
	}
	if items[0] == int64(1) {
		return message{ID: items[1], Error: items[2], Result: items[3]}, nil
	}
	method := items[2].(string)
	if method == "" {
		method = "(none)"
	}
	params, _ := items[3].([]any)
	return message{ID: items[1], Method: method, Params: params}, nil
}

func (f msgpackFormat) write(m message) error {
	switch {
	case m.Method == "":
		return f.out.Encode([]any{1, m.ID, m.Error, m.Result})
	case m.ID == nil:
		return f.out.Encode([]any{2, m.Method, m.Params})
	}
	return f.out.Encode([]any{0, m.ID, m.Method, m.Params})
}

// session pairs responses with its own requests, whose ids count from 0.
type session struct {
	sync.Mutex
	format  format
	nextID  int
	waiting sync.Map
}

func (s *session) send(m message) error {
	s.Lock()
	defer s.Unlock()
	return s.format.write(m)
}

func (s *session) notify(method string, params []any) error {
	return s.send(message{Method: method, Params: params})
}

func (s *session) call(method string, params []any) (any, error) {
	s.Lock()
	id := s.nextID
	s.nextID++
	s.Unlock()
	answer := make(chan message, 1)
	s.waiting.Store(fmt.Sprint(id), answer)
	if err := s.send(message{ID: id, Method: method, Params: params}); err != nil {
		return nil, err
	}
	response := <-answer
	if response.Error != nil {
		return nil, fmt.Errorf("%v", response.Error)
	}
	return response.Result, nil
}

func (s *session) answer(request message) {
	result, err := run(s, request.Method, request.Params)
	response := message{ID: request.ID, Result: result}
	if err != nil {
		response.Error = err.Error()
	}
	s.send(response)
}

// serve hangs up on what it cannot read, and on a response to nothing.
func serve(conn net.Conn, f format) {
	defer conn.Close()
	s := &session{format: f}
	for m, err := f.read(); err == nil; m, err = f.read() {
		if m.Method != "" {
			go s.answer(m)
		} else if answer, found := s.waiting.LoadAndDelete(fmt.Sprint(m.ID)); found {
			answer.(chan message) <- m
		} else {
			return
		}
	}
}
