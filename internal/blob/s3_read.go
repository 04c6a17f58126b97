package blob

import (
	"context"
	"io"
	"slices"
	"sync"

	"github.com/minio/minio-go/v7"
)

const (
	minWindow = 128 << 10
	maxWindow = 4 << 20
)

// s3File reads an object through a window that doubles while reads are sequential.
// Each window is fetched whole, so a slow reader holds no connection to the storage.
type s3File struct {
	ctx    context.Context
	cancel context.CancelFunc
	bucket *bucket
	object string
	size   int64

	mu     sync.Mutex
	start  int64
	window []byte
}

func (b *bucket) open(ctx context.Context, key string) (source, int64, error) {
	statCtx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	info, err := b.core.StatObject(statCtx, b.name, b.prefix+key, minio.StatObjectOptions{})
	if hasCode(err, minio.NoSuchKey) {
		return nil, 0, ErrNotFound
	}
	if err != nil {
		return nil, 0, err
	}
	file := &s3File{bucket: b, object: b.prefix + key, size: info.Size}
	file.ctx, file.cancel = context.WithCancel(context.WithoutCancel(ctx))
	return file, info.Size, nil
}

func (f *s3File) ReadAt(p []byte, offset int64) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	n := 0
	for n < len(p) {
		at := offset + int64(n)
		if at >= f.size {
			return n, io.EOF
		}
		if at < f.start || at >= f.start+int64(len(f.window)) {
			if err := f.fetch(at); err != nil {
				return n, err
			}
		}
		n += copy(p[n:], f.window[at-f.start:])
	}
	return n, nil
}

func (f *s3File) fetch(at int64) error {
	length := int64(minWindow)
	if at == f.start+int64(len(f.window)) {
		length = min(max(2*int64(len(f.window)), minWindow), maxWindow)
	}
	length = min(length, f.size-at)
	f.start, f.window = at, slices.Grow(f.window[:0], int(length))

	var options minio.GetObjectOptions
	if err := options.SetRange(at, at+length-1); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(f.ctx, requestTimeout)
	defer cancel()
	body, _, _, err := f.bucket.core.GetObject(ctx, f.bucket.name, f.object, options)
	if hasCode(err, minio.NoSuchKey) {
		return ErrNotFound
	}
	if err != nil {
		return err
	}
	defer body.Close()
	if _, err := io.ReadFull(body, f.window[:length]); err != nil {
		return explain(err)
	}
	f.window = f.window[:length]
	return nil
}

func (f *s3File) Close() error {
	f.cancel()
	return nil
}
