package s3store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials/ec2rolecreds"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/logging"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// s3Account is a client, made from the settings that all of Amazon's tools share.
type s3Account struct {
	client           *s3.Client
	endpoint, region string
	// anonymous is set if there were no credentials when it was made. Public buckets need none.
	anonymous bool
	made      time.Time
	buckets   map[[2]string]*s3Bucket // by endpoint and name
}

// accounts holds one account for each environment; only tests use a second. Its lock covers their buckets.
var accounts = struct {
	sync.Mutex
	byEnvironment map[string]*s3Account
}{byEnvironment: map[string]*s3Account{}}

func environment() string {
	return os.ExpandEnv("$AWS_ENDPOINT_URL $AWS_ENDPOINT_URL_S3 $AWS_REGION $AWS_PROFILE $AWS_ACCESS_KEY_ID $AWS_SECRET_ACCESS_KEY")
}

// locate signs in, the first time.
func locate(ctx context.Context, url string) (s3Object, error) {
	name, key, err := storage.SplitURL(url)
	if err != nil {
		return s3Object{}, err
	}
	accounts.Lock()
	defer accounts.Unlock()
	account := accounts.byEnvironment[environment()]
	if account == nil {
		if account, err = newAccount(ctx); err != nil {
			return s3Object{}, storage.Describe(url, cmp.Or(ctx.Err(), err))
		}
		accounts.byEnvironment[environment()] = account
	}
	access := storage.AccessOf(ctx)
	place := [2]string{cmp.Or(access.S3Endpoint, account.endpoint), name}
	if account.buckets[place] == nil {
		bucket := &s3Bucket{s3Account: account, name: name, address: place[0]}
		bucket.home.Store(new(cmp.Or(access.S3Region, account.region, "us-east-1"))) // from where S3 points to the right one
		account.buckets[place] = bucket
	}
	return s3Object{account.buckets[place], key, access.RequesterPays}, nil
}

// whereabouts is empty unless dir is in S3, or this process has used S3.
func whereabouts(ctx context.Context, dir string) (storage.Access, error) {
	if _, inS3 := storage.For(dir).(backend); inS3 {
		if _, err := locate(ctx, dir); err != nil {
			return storage.Access{}, err
		}
	}
	accounts.Lock()
	defer accounts.Unlock()
	if account := accounts.byEnvironment[environment()]; account != nil {
		return storage.Access{S3Endpoint: account.endpoint, S3Region: account.region}, nil
	}
	return storage.Access{}, nil
}

// doubt makes the next call look for credentials again, since a machine's metadata service may just have been busy.
func (a *s3Account) doubt() {
	if a.anonymous && time.Since(a.made) > time.Minute {
		accounts.Lock()
		defer accounts.Unlock()
		delete(accounts.byEnvironment, environment())
	}
}

func newAccount(ctx context.Context) (*s3Account, error) {
	settings, err := config.LoadDefaultConfig(ctx, config.WithLogger(logging.Nop{}),
		config.WithCredentialsCacheOptions(func(o *aws.CredentialsCacheOptions) { o.ExpiryWindow = time.Minute }))
	if err != nil {
		return nil, fmt.Errorf("cannot use the AWS settings: %w", err)
	}
	account := &s3Account{region: settings.Region, made: time.Now(), buckets: map[[2]string]*s3Bucket{}}
	credentials := aws.CredentialsProvider(explainedCredentials{settings.Credentials})
	if _, err := credentials.Retrieve(ctx); err != nil {
		// The machine's role is the last resort. If any other source fails, it is one that the user chose.
		if ctx.Err() != nil || !aws.IsCredentialsProvider(settings.Credentials, (*ec2rolecreds.Provider)(nil)) {
			return nil, err
		}
		account.anonymous, credentials = true, aws.AnonymousCredentials{}
	}
	account.client = s3.NewFromConfig(settings, func(o *s3.Options) {
		account.endpoint = aws.ToString(o.BaseEndpoint)
		o.Credentials = credentials
		// The SDK's own retries run out of tokens under throttling, and would repeat a write without our look before it.
		o.Retryer, o.RetryMaxAttempts = aws.NopRetryer{}, 0
		// Many compatible stores reject the newer checksums. Uploads carry an MD5 instead.
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
		o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
		if client, canBuild := o.HTTPClient.(*awshttp.BuildableClient); canBuild {
			o.HTTPClient = client.WithTransportOptions(tuneTransport).Freeze()
		}
	})
	return account, checkEndpoint(account.endpoint)
}

func checkEndpoint(endpoint string) error {
	parsed, err := url.Parse(endpoint)
	switch {
	case strings.Contains(endpoint, "@"):
		return errors.New("AWS_ENDPOINT_URL cannot hold credentials, since workers are sent it; " +
			"set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
	case endpoint != "" && (err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https"):
		return fmt.Errorf("the endpoint %s is not valid; AWS_ENDPOINT_URL looks like https://HOST:PORT", fault.Quote(endpoint))
	}
	return nil
}

// signInError is a failure to get or to renew credentials.
type signInError struct{ error }

func (e signInError) Error() string { return "cannot get AWS credentials: " + e.error.Error() }
func (e signInError) Unwrap() error { return e.error }

type explainedCredentials struct{ aws.CredentialsProvider }

func (c explainedCredentials) Retrieve(ctx context.Context) (aws.Credentials, error) {
	credentials, err := c.CredentialsProvider.Retrieve(ctx)
	if err != nil {
		err = signInError{err}
	}
	return credentials, err
}

// longestStall is how long a connection to S3 may move no byte before it counts as cut. Tests shorten it.
var longestStall = time.Minute

func tuneTransport(transport *http.Transport) {
	transport.MaxIdleConnsPerHost = transport.MaxIdleConns
	dial, patience := transport.DialContext, longestStall
	transport.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
		connection, err := dial(ctx, network, address)
		if err != nil {
			return nil, err
		}
		return watchedConn{connection, patience}, nil
	}
}

// watchedConn moves one deadline for both directions, so a long upload does not time out the wait for its reply.
type watchedConn struct {
	net.Conn
	patience time.Duration
}

func (c watchedConn) Read(buffer []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.patience)) // if it is closed, Read says so
	return c.Conn.Read(buffer)
}

func (c watchedConn) Write(data []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.patience))
	return c.Conn.Write(data)
}
