package kernel

import (
	"context"
	"sync/atomic"
	"testing"
	"time"
)

func TestEndCancelsCallsWaitsForThemAndAdmitsNoMore(t *testing.T) {
	var watch Watch
	var returned atomic.Int64
	started := make(chan struct{})
	for range 3 {
		ctx, cancel := context.WithCancel(t.Context())
		go watch.Call(cancel, func() {
			started <- struct{}{}
			<-ctx.Done()
			returned.Add(1)
		})
		<-started
	}
	watch.End(time.Minute)
	if returned.Load() != 3 {
		t.Errorf("%d of 3 calls had returned", returned.Load())
	}
	ctx, cancel := context.WithCancel(t.Context())
	watch.Call(cancel, func() { t.Error("a call ran after the end") })
	if ctx.Err() == nil {
		t.Error("a late call was not cancelled")
	}
}

func TestEndGivesUpOnACallThatIsStuck(t *testing.T) {
	var watch Watch
	started, asked := make(chan struct{}), false
	go watch.Call(func() { asked = true }, func() {
		close(started)
		<-t.Context().Done()
	})
	<-started
	watch.End(time.Millisecond)
	if !asked {
		t.Error("the call was not cancelled")
	}
}
