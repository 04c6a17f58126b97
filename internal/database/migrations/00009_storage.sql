-- +goose Up
-- The file storage holds the same id, so that a node can tell whether it sees the storage its peers use.
ALTER TABLE installation ADD COLUMN storage_id text;
