package testcloud

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	api "google.golang.org/api/dataflow/v1b3"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// Dataflow is a mock of the calls that a submission makes, behind a Proxy.
type Dataflow struct {
	*Proxy
	URL string
	// Created and Cancelled, if set, are told of those requests.
	Created, Cancelled func(job *api.Job)

	mutex     sync.Mutex
	jobs      []*api.Job
	cancelled []string
}

// StartDataflow starts the mock, and makes throwaway credentials whose tokens
// come from it. poll gives the state of a job at its nth poll, or "" to fail that poll.
func StartDataflow(t *testing.T, poll func(job *api.Job, n int) string) *Dataflow {
	t.Helper()
	d, polls := new(Dataflow), map[string]int{}
	const jobs = "/v1b3/projects/{project}/locations/{region}/jobs"
	mux := http.NewServeMux()
	handle := func(pattern string, reply func(r *http.Request, job *api.Job) (status int, body string)) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			d.mutex.Lock()
			defer d.mutex.Unlock()
			status, body := http.StatusNotFound, ""
			if job := d.find(func(job *api.Job) bool { return job.Id == r.PathValue("id") }); job != nil || r.PathValue("id") == "" {
				status, body = reply(r, job)
			}
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body)
		})
	}
	handle("POST /token", func(*http.Request, *api.Job) (int, string) {
		return http.StatusOK, `{"access_token":"throwaway","token_type":"Bearer","expires_in":3600}`
	})
	handle("POST "+jobs, d.create)
	handle("GET "+jobs, func(r *http.Request, _ *api.Job) (int, string) {
		if job := d.find(func(job *api.Job) bool { return job.Name == r.URL.Query().Get("name") }); job != nil {
			return http.StatusOK, fmt.Sprintf(`{"jobs":[{"id":%q,"name":%q}]}`, job.Id, job.Name)
		}
		return http.StatusOK, "{}"
	})
	handle("GET "+jobs+"/{id}", func(_ *http.Request, job *api.Job) (int, string) {
		polls[job.Id]++
		if state := poll(job, polls[job.Id]); state != "" {
			return http.StatusOK, fmt.Sprintf(`{"currentState":"JOB_STATE_%s"}`, state)
		}
		return http.StatusServiceUnavailable, ""
	})
	handle("PUT "+jobs+"/{id}", func(r *http.Request, job *api.Job) (int, string) {
		var update api.Job
		if json.NewDecoder(r.Body).Decode(&update) != nil || update.RequestedState != "JOB_STATE_CANCELLED" {
			return http.StatusBadRequest, ""
		}
		d.cancelled = append(d.cancelled, job.Id)
		if d.Cancelled != nil {
			d.Cancelled(job)
		}
		return http.StatusOK, "{}"
	})
	handle("GET "+jobs+"/{id}/messages", func(*http.Request, *api.Job) (int, string) {
		return http.StatusOK, `{"jobMessages":[{"messageImportance":"JOB_MESSAGE_ERROR","messageText":"quota exceeded"},
			{"messageImportance":"JOB_MESSAGE_WARNING","messageText":"autoscaling is held back"}]}`
	})
	d.Proxy = StartProxy(t, mux)
	d.URL = "http://" + d.Host
	useThrowawayKey(t, d.URL+"/token")
	return d
}

func (d *Dataflow) find(wanted func(*api.Job) bool) *api.Job {
	if at := slices.IndexFunc(d.jobs, wanted); at >= 0 {
		return d.jobs[at]
	}
	return nil
}

// create follows the API's reference, by which a request fails if one with the same name and id has been seen.
func (d *Dataflow) create(r *http.Request, _ *api.Job) (int, string) {
	job := new(api.Job)
	if json.NewDecoder(r.Body).Decode(job) != nil || !strings.HasPrefix(r.Header.Get("Authorization"), "Bearer ") {
		return http.StatusBadRequest, ""
	}
	isSame := func(old *api.Job) bool { return old.Name == job.Name && old.ClientRequestId == job.ClientRequestId }
	if job.ClientRequestId != "" && d.find(isSame) != nil {
		return http.StatusConflict, ""
	}
	job.Id, job.Location = fmt.Sprint("job-", len(d.jobs)), r.PathValue("region")
	d.jobs = append(d.jobs, job)
	if d.Created != nil {
		d.Created(job)
	}
	return http.StatusOK, fmt.Sprintf(`{"id":%q}`, job.Id)
}

// GraphURL returns where the graph of a job has been staged.
func GraphURL(job *api.Job) string {
	var sent struct{ Options struct{ PipelineURL string } }
	_ = json.Unmarshal(job.Environment.SdkPipelineOptions, &sent) // no graph lies at ""
	return sent.Options.PipelineURL
}

// useThrowawayKey makes a service account, the one kind of credentials whose token URL every client honours.
func useThrowawayKey(t *testing.T, tokenURL string) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	testgraph.Must(t, err)
	account, err := json.Marshal(map[string]string{
		"type": "service_account", "client_email": "test@example.invalid", "token_uri": tokenURL,
		"private_key": string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(key)})),
	})
	testgraph.Must(t, err)
	t.Setenv("GOOGLE_APPLICATION_CREDENTIALS", testgraph.WriteFile(t, "key.json", account))
	t.Setenv("GOOGLE_AUTH_TRUST_BOUNDARY_ENABLED", "false") // or the client would look one up
}

// Jobs returns the jobs submitted, and the ids of those that were asked to cancel.
func (d *Dataflow) Jobs() (submitted []*api.Job, cancelled []string) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.jobs, d.cancelled
}
