package blob

import (
	"bytes"
	"context"
	"crypto/md5" //nolint:gosec // S3 checks an upload against its MD5; secrecy comes from age.
	"encoding/base64"
	"time"

	"github.com/minio/minio-go/v7"
	"golang.org/x/sync/errgroup"
)

const (
	// partSize times S3's 10,000 parts limits a file to 78 GiB. A write holds two parts in memory.
	partSize     = 8 << 20
	abortTimeout = 10 * time.Second
)

// s3Draft sends one part while the next fills. A file of one part is a single request.
type s3Draft struct {
	ctx    context.Context
	cancel context.CancelFunc
	bucket *bucket
	object string

	filling, sending []byte
	sender           errgroup.Group
	uploadID         string
	parts            []minio.CompletePart
}

func (b *bucket) create(ctx context.Context, key string) (draft, error) {
	ctx, cancel := context.WithCancel(ctx)
	return &s3Draft{ctx: ctx, cancel: cancel, bucket: b, object: b.prefix + key}, nil
}

func (d *s3Draft) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if len(d.filling) == partSize {
			if err := d.sendPart(); err != nil {
				return len(p) - len(rest), err
			}
		}
		n := min(len(rest), partSize-len(d.filling))
		if len(d.filling) > partSize/32 && cap(d.filling) < partSize {
			d.filling = append(make([]byte, 0, partSize), d.filling...)
		}
		d.filling, rest = append(d.filling, rest[:n]...), rest[n:]
	}
	return len(p), nil
}

func (d *s3Draft) sendPart() error {
	if err := d.sender.Wait(); err != nil {
		return err
	}
	d.filling, d.sending = d.sending[:0], d.filling
	d.sender.Go(func() error {
		ctx, cancel := context.WithTimeout(d.ctx, requestTimeout)
		defer cancel()
		if d.uploadID == "" {
			id, err := d.bucket.core.NewMultipartUpload(ctx, d.bucket.name, d.object, minio.PutObjectOptions{})
			if err != nil {
				return err
			}
			d.uploadID = id
		}
		number := len(d.parts) + 1
		part, err := d.bucket.core.PutObjectPart(ctx, d.bucket.name, d.object, d.uploadID, number, bytes.NewReader(d.sending),
			int64(len(d.sending)), minio.PutObjectPartOptions{Md5Base64: contentMD5(d.sending), DisableContentSha256: true})
		d.parts = append(d.parts, minio.CompletePart{PartNumber: number, ETag: part.ETag})
		return err
	})
	return nil
}

func (d *s3Draft) commit() error {
	defer d.cancel()
	if d.sending == nil {
		ctx, cancel := context.WithTimeout(d.ctx, requestTimeout)
		defer cancel()
		_, err := d.bucket.core.PutObject(ctx, d.bucket.name, d.object, bytes.NewReader(d.filling), int64(len(d.filling)),
			contentMD5(d.filling), "", minio.PutObjectOptions{DisableContentSha256: true})
		return err
	}
	if err := d.sendPart(); err != nil {
		return err
	}
	if err := d.sender.Wait(); err != nil {
		return err
	}
	_, err := d.bucket.core.CompleteMultipartUpload(d.ctx, d.bucket.name, d.object, d.uploadID, d.parts, minio.PutObjectOptions{})
	return err
}

// abort leaves what it cannot remove to SweepUnfinished.
func (d *s3Draft) abort() {
	// Cancelling a request that opens the upload would lose its id, so give the sender time first.
	late := time.AfterFunc(abortTimeout, d.cancel)
	_ = d.sender.Wait()
	late.Stop()
	d.cancel()
	if d.uploadID != "" {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(d.ctx), abortTimeout)
		defer cancel()
		_ = d.bucket.core.AbortMultipartUpload(ctx, d.bucket.name, d.object, d.uploadID)
	}
}

func contentMD5(content []byte) string {
	sum := md5.Sum(content) //nolint:gosec // See the import.
	return base64.StdEncoding.EncodeToString(sum[:])
}
