package main

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"time"
)

type storedExport struct {
	ID          int64  `json:"id"`
	Status      string `json:"status"`
	Rows        int    `json:"rows"`
	SHA256      string `json:"sha256"`
	DownloadURL string `json:"download_url"`
}

// storeExport has the server's worker make an export, and waits for it.
func (r *rig) storeExport(ctx context.Context, request string) (storedExport, error) {
	stored, err := call[storedExport](ctx, &r.client, "/api/v1/exports", request)
	for err == nil && stored.Status != "completed" {
		if stored.Status == "failed" {
			return stored, errors.New("the export failed")
		}
		time.Sleep(25 * time.Millisecond)
		stored, err = r.storedExport(ctx, stored.ID)
	}
	return stored, err
}

func (r *rig) storedExport(ctx context.Context, id int64) (storedExport, error) {
	return call[storedExport](ctx, &r.client, fmt.Sprint("/api/v1/exports/", id), "")
}

func (r *rig) deleteExports(ctx context.Context) error {
	list, err := call[struct{ Items []storedExport }](ctx, &r.client, "/api/v1/exports?limit=100", "")
	for _, stored := range list.Items {
		if stored.Status == "completed" && err == nil {
			_, err = r.send(ctx, http.MethodDelete, fmt.Sprint("/api/v1/exports/", stored.ID), "", "")
		}
	}
	return err
}

func (r *rig) checkDownload(ctx context.Context, stored storedExport, read subReader, want int) error {
	file, err := os.Create(r.path("download.out"))
	if err != nil {
		return err
	}
	checksum, buffered := sha256.New(), bufio.NewWriter(file)
	err = r.stream(ctx, http.MethodGet, stored.DownloadURL, "", "", io.MultiWriter(buffered, checksum))
	if err = errors.Join(err, buffered.Flush(), file.Close()); err == nil {
		err = checkFile(file.Name(), read, want)
	}
	if err == nil && (fmt.Sprintf("%x", checksum.Sum(nil)) != stored.SHA256 || stored.Rows != want) {
		err = errors.New("the download does not have the export's checksum and row count")
	}
	return errors.Join(err, os.Remove(file.Name()))
}
