package blob

import (
	"context"
	"io"

	"filippo.io/age"
)

// Writer writes one file. Nothing is visible before Commit. It buffers, so small writes are cheap.
type Writer struct {
	ctx       context.Context
	draft     draft
	encrypter io.WriteCloser
	// failure is kept so that a file with a hole can never be committed.
	failure  error
	finished bool
}

// Create starts a file, which at Commit replaces any other with that key. The write fails once ctx ends.
func (s *Store) Create(ctx context.Context, key string) (*Writer, error) {
	if err := checkKey(key); err != nil {
		return nil, err
	}
	draft, err := s.backend.create(ctx, key)
	if err != nil {
		return nil, explain(err)
	}
	encrypter, err := age.Encrypt(draft, Envelope{s.keys, key})
	if err != nil {
		draft.abort()
		return nil, explain(err)
	}
	return &Writer{ctx: ctx, draft: draft, encrypter: encrypter}, nil
}

// Write implements io.Writer.
func (w *Writer) Write(p []byte) (int, error) {
	if err := w.usable(); err != nil {
		return 0, err
	}
	n, err := w.encrypter.Write(p)
	w.failure = explain(err)
	return n, w.failure
}

// Commit makes the whole file visible and durable at once. If it fails, the write is aborted.
func (w *Writer) Commit() error {
	defer w.Abort()
	if err := w.usable(); err != nil {
		return err
	}
	if err := w.encrypter.Close(); err != nil {
		return explain(err)
	}
	if err := w.draft.commit(); err != nil {
		return explain(err)
	}
	w.finished = true
	return nil
}

// Abort discards what was written. After Commit it does nothing, so it can be deferred.
func (w *Writer) Abort() {
	if !w.finished {
		w.finished = true
		w.draft.abort()
	}
}

func (w *Writer) usable() error {
	switch {
	case w.failure != nil:
		return w.failure
	case w.finished:
		return errFinished
	}
	return w.ctx.Err()
}
