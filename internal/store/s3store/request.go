package s3store

import (
	"cmp"
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"
	smithyhttp "github.com/aws/smithy-go/transport/http"

	"github.com/switchboard-dynamics/switchboard/internal/store/objects"
)

// s3Bucket is what this process has learnt of a bucket.
type s3Bucket struct {
	*s3Account
	// address is the endpoint, or "" for Amazon's.
	name, address string
	home          atomic.Pointer[string] // its region
	answered      atomic.Bool

	probing         sync.Mutex
	heedsConditions bool
}

// s3Object is a key in a bucket, as one caller uses it.
type s3Object struct {
	*s3Bucket
	key  string
	pays bool
}

func (o s3Object) url() string { return scheme + "://" + o.name + "/" + o.key }

func (o s3Object) at(key string) s3Object { return s3Object{o.s3Bucket, key, o.pays} }

// s3Route takes one request to its bucket.
type s3Route = func(*s3.Options)

// try repeats call while that may help, and follows a bucket to its region.
func (o s3Object) try(ctx context.Context, call func(s3Route) error) error {
	var region string
	unreached := 0
	err := objects.Retry(ctx, func(err error) bool {
		if reply := replyOf(err); reply.status != 0 {
			o.answered.Store(true)
			if reply.region != "" && reply.region != region && reply.status <= http.StatusBadRequest {
				o.home.Store(&reply.region)
				return true
			}
		} else if !o.answered.Load() && isUnreachable(err) {
			const patience = 3 // an address that has never answered is probably wrong
			unreached++
			return unreached < patience
		}
		return isTransient(err)
	}, func() error {
		region = *o.home.Load()
		return call(func(options *s3.Options) {
			options.Region = region
			if o.address != "" {
				options.BaseEndpoint, options.UsePathStyle = &o.address, true
			}
			if o.pays {
				options.APIOptions = append(options.APIOptions, smithyhttp.SetHeaderValue("X-Amz-Request-Payer", "requester"))
			}
		})
	})
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	o.answered.Store(true)
	return nil
}

// tidy makes a call even though ctx has ended. Its failure changes no result.
func (o s3Object) tidy(ctx context.Context, call func(context.Context, s3Route) error) {
	ctx, cancel := outliving(ctx)
	defer cancel()
	_ = o.try(ctx, func(route s3Route) error { return call(ctx, route) })
}

func outliving(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
}
