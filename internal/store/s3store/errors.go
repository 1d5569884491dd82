package s3store

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"

	"github.com/aws/aws-sdk-go-v2/aws"
	awsretry "github.com/aws/aws-sdk-go-v2/aws/retry"
	"github.com/aws/smithy-go"
	smithyhttp "github.com/aws/smithy-go/transport/http"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// s3Reply is what S3 said in refusing. The reply to a HEAD has no code or message of its own.
type s3Reply struct {
	status                int
	code, message, region string
}

func replyOf(err error) (reply s3Reply) {
	if _, fromSignIn := errors.AsType[signInError](err); fromSignIn {
		return reply
	}
	failed, answered := errors.AsType[*smithyhttp.ResponseError](err)
	if answered && failed.Response != nil && failed.Response.Response != nil {
		reply.status, reply.region = failed.HTTPStatusCode(), failed.Response.Header.Get("X-Amz-Bucket-Region")
	}
	if api, explained := errors.AsType[smithy.APIError](err); explained {
		reply.code, reply.message = api.ErrorCode(), api.ErrorMessage()
	}
	return reply
}

// isMissing is about the object, not its bucket or an upload.
func (r s3Reply) isMissing() bool {
	return r.status == http.StatusNotFound && r.code != "NoSuchBucket" && r.code != "NoSuchUpload"
}

func (r s3Reply) isUnmet() bool { return r.status == http.StatusPreconditionFailed }

func isUnreachable(err error) bool {
	network, isNetwork := errors.AsType[*net.OpError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return isNetwork && network.Op == "dial" || untrusted || errors.Is(err, http.ErrSchemeMismatch)
}

func isTransient(err error) bool {
	reply := replyOf(err)
	// A 409 is a clash with another write that is under way, and InternalError may come in the body of a 200.
	return reply.status == http.StatusTooManyRequests || reply.code == "ConditionalRequestConflict" || reply.code == "OperationAborted" ||
		reply.code == "InternalError" || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) ||
		awsretry.IsErrorRetryables(awsretry.DefaultRetryables).IsErrorRetryable(err) == aws.TrueTernary
}

// describe translates the SDK's errors into those of package storage.
func (o s3Object) describe(err error) error { return storage.Describe(o.url(), o.explain(err)) }

func (o s3Object) explain(err error) error {
	if failed, fromSignIn := errors.AsType[signInError](err); fromSignIn {
		return failed
	}
	store := "S3"
	if o.address != "" {
		store += " at " + o.address
	}
	reply := replyOf(err)
	said := fault.Printable(reply.code + ": " + reply.message)
	switch reply.code {
	case "NoSuchBucket":
		return errors.New("the bucket does not exist in " + store)
	case "InvalidObjectState":
		return errors.New("the object is archived; restore it from Glacier first")
	case "InvalidAccessKeyId":
		return fmt.Errorf("%s does not know the access key; check AWS_ACCESS_KEY_ID or AWS_PROFILE, and AWS_ENDPOINT_URL", store)
	case "SignatureDoesNotMatch":
		return fmt.Errorf("%s rejects the signature; check AWS_SECRET_ACCESS_KEY", store)
	case "ExpiredToken", "InvalidToken", "InvalidTokenId", "TokenRefreshRequired":
		return fmt.Errorf("%s rejects the session token, which may have expired; sign in again (%s)", store, said)
	case "RequestTimeTooSkewed":
		return fmt.Errorf("%s rejects the request because this machine's clock is wrong", store)
	case "AuthorizationHeaderMalformed", "PermanentRedirect", "IllegalLocationConstraintException":
		return fmt.Errorf("the bucket is not in region %s; set AWS_REGION (%s)", *o.home.Load(), said)
	}
	switch {
	case reply.isMissing():
		return fs.ErrNotExist
	case reply.status == http.StatusForbidden && o.anonymous:
		o.doubt()
		return fmt.Errorf("%w by %s, and no AWS credentials were found; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE",
			fs.ErrPermission, store)
	case reply.status == http.StatusForbidden && !o.pays: // S3 does not say if that is why
		return fmt.Errorf("%w by %s (%s); if the bucket charges those who use it, pass --requester-pays", fs.ErrPermission, store, said)
	case reply.status == http.StatusForbidden:
		return fmt.Errorf("%w by %s (%s)", fs.ErrPermission, store, said)
	case reply.code != "":
		return fmt.Errorf("%s answered %d %s", store, reply.status, said)
	}
	// What follows may hold an io.EOF, which is not the end of any data.
	if failed, isHTTP := errors.AsType[*url.Error](err); isHTTP {
		return errors.New("cannot reach " + store + ": " + failed.Err.Error())
	}
	if failed, fromSDK := errors.AsType[*smithy.OperationError](err); fromSDK {
		return errors.New("no valid answer from " + store + ": " + fault.Printable(failed.Err.Error()))
	}
	return err
}
