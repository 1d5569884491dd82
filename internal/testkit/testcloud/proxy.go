package testcloud

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/switchboard-dynamics/switchboard/internal/store/objects"
)

// Fault is what the proxy does to a request.
type Fault int

// The faults.
const (
	None         Fault = iota
	Throttle           // 429
	Unavailable        // 503
	Forbid             // 403
	HangUp             // close the connection before the request takes effect
	LoseReply          // close it afterwards
	CutBody            // send half of the reply
	Stall              // send half of the reply, and then nothing until the client leaves
	WantProject        // Cloud Storage's refusal for a requester-pays bucket
	Conflict           // S3's 409 for writes that clash
	LateError          // S3's error in the body of a 200
	Archived           // S3's refusal to read from Glacier
	Unsupported        // 501
	Unauthorized       // 401
	Missing            // 404
)

// refusals have the codes of S3.
var refusals = map[Fault]struct {
	status        int
	code, message string
}{
	Throttle:     {http.StatusTooManyRequests, "TooManyRequests", "Too many requests"},
	Unavailable:  {http.StatusServiceUnavailable, "SlowDown", "Slow down"},
	Forbid:       {http.StatusForbidden, "AccessDenied", "Access denied"},
	WantProject:  {http.StatusBadRequest, "UserProjectMissing", "This is a requester pays bucket"},
	Conflict:     {http.StatusConflict, "ConditionalRequestConflict", "Another write is under way"},
	LateError:    {http.StatusOK, "InternalError", "Try again"},
	Archived:     {http.StatusForbidden, "InvalidObjectState", "Not in this storage class"},
	Missing:      {http.StatusNotFound, "NoSuchKey", "Not found"},
	Unauthorized: {http.StatusUnauthorized, "ExpiredToken", "The token has expired"},
	Unsupported:  {http.StatusNotImplemented, "NotImplemented", "Unknown header"},
}

// Flaky fails one request in five, in ways that a retry overcomes.
func Flaky(random *rand.Rand) func(*http.Request) Fault {
	faults := []Fault{Throttle, Unavailable, HangUp, LoseReply, CutBody}
	return func(*http.Request) Fault {
		if random.IntN(5) > 0 {
			return None
		}
		return faults[random.IntN(len(faults))]
	}
}

// Proxy stands before a store, counts its requests and injects faults.
type Proxy struct {
	// Host is its address, with the port.
	Host  string
	store http.Handler

	mutex  sync.Mutex
	inject func(*http.Request) Fault
	log    []Request
}

// Request is a request that the proxy saw.
type Request struct {
	*http.Request
	Fault Fault
	Bytes int // of the reply
}

// IsDownload reports a request for an object's content.
func (r Request) IsDownload() bool {
	return r.URL.Query().Get("alt") == "media" || r.URL.Query().Get("x-id") == "GetObject"
}

// StartProxy also shortens the pauses between retries.
func StartProxy(t *testing.T, store http.Handler) *Proxy {
	p := &Proxy{store: store}
	server := httptest.NewServer(p)
	t.Cleanup(server.Close)
	p.Host = server.Listener.Addr().String()

	backoff := objects.Backoff
	objects.Backoff.Initial, objects.Backoff.Max = time.Millisecond, 2*time.Millisecond
	t.Cleanup(func() { objects.Backoff = backoff })
	return p
}

// Inject decides the fault of each request from now on, one call at a time. nil stops that.
func (p *Proxy) Inject(decide func(*http.Request) Fault) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.inject = decide
}

// Requests returns the requests since the last call.
func (p *Proxy) Requests() []Request {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	log := p.log
	p.log = nil
	return log
}

func (p *Proxy) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	reply, fault := p.answer(r)
	if fault == HangUp || fault == LoseReply {
		panic(http.ErrAbortHandler)
	}
	maps.Copy(w.Header(), reply.Header())
	content := reply.Body.Bytes()
	if r.Method != http.MethodHead {
		w.Header().Set("Content-Length", strconv.Itoa(len(content)))
	}
	w.WriteHeader(reply.Code)
	if (fault == CutBody || fault == Stall) && len(content) > 1 {
		_, _ = w.Write(content[:len(content)/2])
		_ = http.NewResponseController(w).Flush()
		if fault == Stall {
			<-r.Context().Done()
		}
		panic(http.ErrAbortHandler)
	}
	_, _ = w.Write(content)
}

func (p *Proxy) answer(r *http.Request) (*httptest.ResponseRecorder, Fault) {
	reply, fault := httptest.NewRecorder(), p.decide(r)
	if refusal, refused := refusals[fault]; refused {
		reply.WriteHeader(refusal.status)
		fmt.Fprintf(reply, "<Error><Code>%s</Code><Message>%s</Message></Error>", refusal.code, refusal.message)
	} else if fault != HangUp {
		p.store.ServeHTTP(reply, r)
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.log = append(p.log, Request{r, fault, reply.Body.Len()})
	return reply, fault
}

func (p *Proxy) decide(r *http.Request) Fault {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.inject == nil {
		return None
	}
	return p.inject(r)
}
