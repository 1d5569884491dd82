package s3store

import (
	"context"
	"errors"
	"net/http"
	"path"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

var errUnconditional = errors.New("the store does not honour conditional writes (If-None-Match and If-Match), " +
	"so one run could overwrite another's result; it can hold inputs, but write results elsewhere")

// checkConditions finds out, once for each bucket, whether writes that should fail do.
func (o s3Object) checkConditions(ctx context.Context) (err error) {
	o.probing.Lock()
	defer o.probing.Unlock()
	const tries = 3 // a run that is tidying up may delete the probe
	for try := 0; try < tries && !o.heedsConditions; try++ {
		// It lies where we may write, under a name that query engines pass over.
		folder, _ := path.Split(o.key)
		err = o.at(folder + "_probe-" + storage.Token() + storage.WorkSuffix).probe(ctx)
		o.heedsConditions = err == nil
		if !errors.Is(err, errUnconditional) {
			break
		}
	}
	return err
}

func (o s3Object) probe(ctx context.Context) error {
	put := func(replaces string) error {
		return o.try(ctx, func(route s3Route) error { return s3Write{o, replaces, "probe"}.putOnce(ctx, nil, route) })
	}
	err := put("")
	if replyOf(err).status == http.StatusNotImplemented {
		return errUnconditional
	}
	if err != nil && !replyOf(err).isUnmet() { // which follows a lost reply
		return err
	}
	defer o.tidy(ctx, func(ctx context.Context, route s3Route) error {
		_, err := o.client.DeleteObject(ctx, &s3.DeleteObjectInput{Bucket: &o.name, Key: &o.key}, route)
		return err
	})
	const otherETag = "00000000000000000000000000000000"
	for _, replaces := range []string{"", otherETag} {
		err := put(replaces)
		if reply := replyOf(err); err == nil || reply.status == http.StatusNotImplemented || reply.isMissing() {
			return errUnconditional
		} else if !reply.isUnmet() {
			return err
		}
	}
	return nil
}
