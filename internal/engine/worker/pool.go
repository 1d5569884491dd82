package worker

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"sync"

	fnpb "github.com/apache/beam/sdks/v2/go/pkg/beam/model/fnexecution_v1"
	"google.golang.org/grpc"
)

// Trust widens what a pool does, which is otherwise to run its own binary for its own user and root.
type Trust struct {
	// Fetch lets it run the binary that a job has uploaded.
	Fetch bool
	// UID is one more user whose runner may ask for workers.
	UID int
}

// ServePool starts a process for each worker that a runner asks for, until ctx ends. It then stops them all.
func ServePool(ctx context.Context, listener net.Listener, trust Trust, logger *slog.Logger) error {
	ctx, stop := context.WithCancel(ctx)
	p := &pool{ctx: ctx, trust: trust, logger: logger, start: (*pool).startProcess}
	server := p.server()
	context.AfterFunc(ctx, server.Stop)
	err := server.Serve(listener)
	if ctx.Err() != nil {
		err = nil
	}
	stop()
	server.Stop()
	p.ended.Wait()
	return err
}

type pool struct {
	fnpb.UnimplementedBeamFnExternalWorkerPoolServer
	ctx    context.Context
	trust  Trust
	logger *slog.Logger
	start  func(*pool, context.Context, order) error
	ended  sync.WaitGroup

	mutex sync.Mutex
	byID  map[string]namesakes
}

func (p *pool) server() *grpc.Server {
	p.byID = map[string]namesakes{}
	server := grpc.NewServer(grpc.WaitForHandlers(true))
	fnpb.RegisterBeamFnExternalWorkerPoolServer(server, p)
	return server
}

// namesakes are workers of one id, which two jobs may both use. A request to stop does not say whose it is, so they are killed at the last.
type namesakes struct {
	ctx    context.Context
	kill   context.CancelFunc
	wanted int
}

// StartWorker answers only once the worker runs, as an error in this reply is the only one that fails the job.
func (p *pool) StartWorker(ctx context.Context, request *fnpb.StartWorkerRequest) (*fnpb.StartWorkerResponse, error) {
	id := request.GetWorkerId()
	err := checkCaller(ctx, p.trust.UID)
	if err == nil {
		err = p.start(p, ctx, order{
			id, request.GetProvisionEndpoint().GetUrl(), request.GetControlEndpoint().GetUrl(),
			request.GetLoggingEndpoint().GetUrl(), request.GetArtifactEndpoint().GetUrl(),
		})
	}
	if err != nil {
		p.logger.Warn(fmt.Sprintf("cannot start worker %s: %v", id, err))
		return &fnpb.StartWorkerResponse{Error: "switchboard's pool of workers: " + err.Error()}, nil
	}
	return &fnpb.StartWorkerResponse{}, nil
}

func (p *pool) startProcess(ctx context.Context, o order) error {
	ready, err := prepare(ctx, o, p.trust.Fetch)
	if err != nil {
		return err
	}
	defer ready.binary.Close()
	worker := exec.CommandContext(p.join(o.id), ready.path())
	worker.Args, worker.Env = ready.args, ready.env
	worker.Stdout, worker.Stderr = os.Stderr, os.Stderr
	if err := worker.Start(); err != nil {
		p.leave(o.id)
		return fmt.Errorf("the job's binary does not run here; see --worker_binary: %w", err)
	}
	p.logger.Info(fmt.Sprintf("started worker %s as process %d", o.id, worker.Process.Pid))
	p.ended.Go(func() {
		_ = worker.Wait()
		p.logger.Info(fmt.Sprintf("worker %s has ended: %v", o.id, worker.ProcessState))
	})
	return nil
}

func (p *pool) join(id string) context.Context {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	same, found := p.byID[id]
	if !found {
		same.ctx, same.kill = context.WithCancel(p.ctx)
	}
	same.wanted++
	p.byID[id] = same
	return same.ctx
}

func (p *pool) leave(id string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	same := p.byID[id]
	same.wanted--
	if same.wanted > 0 {
		p.byID[id] = same
		return
	}
	delete(p.byID, id)
	if same.kill != nil {
		same.kill()
	}
}

// StopWorker matters for programs other than ours, whose workers outlive their harness.
func (p *pool) StopWorker(ctx context.Context, request *fnpb.StopWorkerRequest) (*fnpb.StopWorkerResponse, error) {
	if err := checkCaller(ctx, p.trust.UID); err != nil {
		return nil, err
	}
	p.leave(request.GetWorkerId())
	return &fnpb.StopWorkerResponse{}, nil
}
