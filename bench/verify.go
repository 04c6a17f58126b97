package main

import (
	"archive/zip"
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"

	"github.com/google/uuid"
)

// census checks that a file or a listing has everyone exactly once.
type census struct {
	rows int
	subs map[uuid.UUID]struct{}
}

func newCensus() *census { return &census{subs: map[uuid.UUID]struct{}{}} }

func (c *census) add(sub string) {
	c.rows++
	if id, err := uuid.Parse(sub); err == nil {
		c.subs[id] = struct{}{}
	}
}

func (c *census) check(want int) error {
	if c.rows != want || len(c.subs) != want {
		return fmt.Errorf("got %d rows with %d distinct ids, want %d", c.rows, len(c.subs), want)
	}
	return nil
}

// subReader reads the sub of each row of a file, with a parser that did not write it.
type subReader func(*os.File, *census) error

func checkFile(path string, read subReader, want int) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	seen := newCensus()
	if err := read(file, seen); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	return seen.check(want)
}

func subsInCSV(file *os.File, seen *census) error {
	rows := csv.NewReader(bufio.NewReader(file))
	rows.ReuseRecord = true
	for header := true; ; header = false {
		row, err := rows.Read()
		if err != nil {
			return err
		}
		if !header {
			seen.add(row[0])
		}
	}
}

func subsInNDJSON(file *os.File, seen *census) error {
	for records := json.NewDecoder(bufio.NewReader(file)); ; {
		var record struct{ Sub string }
		if err := records.Decode(&record); err != nil {
			return err
		}
		seen.add(record.Sub)
	}
}

var uuidAlone = regexp.MustCompile(`^[0-9a-f-]{36}<$`)

// subsInXLSX takes each cell that is a UUID, as a spreadsheet library would need gigabytes. Only the sub is one.
func subsInXLSX(file *os.File, seen *census) error {
	book, err := zip.OpenReader(file.Name())
	if err != nil {
		return err
	}
	defer book.Close()
	for _, part := range book.File {
		if !strings.HasPrefix(part.Name, "xl/worksheets/") {
			continue
		}
		sheet, err := part.Open()
		if err != nil {
			return err
		}
		for text := bufio.NewReader(sheet); err == nil; {
			var piece []byte
			if piece, err = text.ReadSlice('<'); len(piece) >= 38 && piece[len(piece)-38] == '>' && uuidAlone.Match(piece[len(piece)-37:]) {
				seen.add(string(piece[len(piece)-37 : len(piece)-1]))
			}
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
	return nil
}
