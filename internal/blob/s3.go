package blob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
	"github.com/minio/minio-go/v7/pkg/s3utils"
)

const (
	// requestTimeout bounds one request with its retries. None carries more than partSize.
	requestTimeout = 2 * time.Minute
	// attempts is low because jobs retry too, and a page should fail quickly.
	attempts = 3
)

// bucket is the backend for S3-compatible storage.
type bucket struct {
	core *minio.Core
	name string
	// prefix is empty or ends with a slash.
	prefix string
}

func openBucket(location *url.URL) (*bucket, error) {
	if err := s3utils.CheckValidBucketName(location.Host); err != nil {
		return nil, err
	}
	query := location.Query()
	for name := range query {
		if name != "endpoint" && name != "region" {
			return nil, fmt.Errorf("unknown parameter %q: there are endpoint and region", name)
		}
	}
	address := query.Get("endpoint")
	if !strings.Contains(address, "://") {
		address = "https://" + address
	}
	endpoint, err := url.Parse(address)
	if err != nil || endpoint.Host == "" || strings.Trim(endpoint.Path, "/") != "" || endpoint.Scheme != "https" && endpoint.Scheme != "http" {
		return nil, errors.New("it needs an endpoint with no path, as in s3://bucket/prefix?endpoint=https://s3.example.com")
	}
	core, err := minio.NewCore(endpoint.Host, &minio.Options{
		Creds:      credentialsOf(location),
		Secure:     endpoint.Scheme == "https",
		Region:     cmp.Or(query.Get("region"), os.Getenv("AWS_REGION")),
		MaxRetries: attempts,
	})
	if err != nil {
		return nil, err
	}
	prefix := strings.TrimPrefix(strings.Trim(location.Path, "/")+"/", "/")
	return &bucket{core: core, name: location.Host, prefix: prefix}, nil
}

func credentialsOf(location *url.URL) *credentials.Credentials {
	if secret, given := location.User.Password(); given {
		return credentials.NewStaticV4(location.User.Username(), secret, "")
	}
	return credentials.NewChainCredentials([]credentials.Provider{&credentials.EnvAWS{}, &credentials.FileAWSCredentials{}})
}

func (b *bucket) remove(ctx context.Context, key string) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	err := b.core.RemoveObject(ctx, b.name, b.prefix+key, minio.RemoveObjectOptions{})
	if hasCode(err, minio.NoSuchKey) {
		return nil
	}
	return err
}

func (b *bucket) list(ctx context.Context, prefix string) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		for object := range b.core.ListObjectsIter(ctx, b.name, minio.ListObjectsOptions{Prefix: b.prefix + prefix, Recursive: true}) {
			if !yield(Entry{Key: strings.TrimPrefix(object.Key, b.prefix), Modified: object.LastModified}, object.Err) {
				return
			}
		}
		// The library ends a cancelled listing as if it were complete.
		if err := ctx.Err(); err != nil {
			yield(Entry{}, err)
		}
	}
}

func (b *bucket) removeDrafts(ctx context.Context, prefix string, stale func(time.Time) bool) error {
	var page minio.ListMultipartUploadsResult
	for {
		var err error
		// Some servers match a prefix of uploads only when it is a whole key, so filter here.
		page, err = b.core.ListMultipartUploads(ctx, b.name, "", page.NextKeyMarker, page.NextUploadIDMarker, "", 1000)
		if hasCode(err, minio.NoSuchUpload) {
			return nil
		}
		if err != nil {
			return err
		}
		for _, upload := range page.Uploads {
			if !strings.HasPrefix(upload.Key, b.prefix+prefix) || !stale(upload.Initiated) {
				continue
			}
			if err := b.core.AbortMultipartUpload(ctx, b.name, upload.Key, upload.UploadID); err != nil && !hasCode(err, minio.NoSuchUpload) {
				return err
			}
		}
		if !page.IsTruncated {
			return nil
		}
	}
}

func hasCode(err error, code string) bool {
	return err != nil && minio.ToErrorResponse(err).Code == code
}
