package directory

import (
	"context"
	"strings"

	"userdesk/internal/database"
	"userdesk/models"
)

// maxNoteLength is the most characters in a note.
const maxNoteLength = 5000

// AddNote adds a note to the user whose sub or external id is id. The same note sent twice in a row is kept once.
func (s *Service) AddNote(ctx context.Context, caller models.Caller, id, body string) error {
	body = strings.TrimSpace(body)
	if body == "" || models.CheckText("body", body, maxNoteLength) != nil {
		return models.Invalid("body", "Write a note of 1 to %d characters.", maxNoteLength)
	}
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		user, err := s.lockUser(tx, caller.Workspace, id)
		if err != nil {
			return err
		}
		var last models.Note
		if err := ownedBy(tx.DB, caller.Workspace, user).Order("id DESC").Limit(1).Find(&last).Error; err != nil {
			return err
		}
		if last.Body == body && last.Author == caller.Actor {
			return nil
		}
		if err := tx.Create(&models.Note{WorkspaceID: caller.Workspace.ID, UserID: user.ID, Author: caller.Actor, Body: body}).Error; err != nil {
			return err
		}
		return s.record(tx.DB, caller, "note.added", user.ID, "")
	})
}

// DeleteNote deletes a note. Below manager, only its author may.
func (s *Service) DeleteNote(ctx context.Context, caller models.Caller, user *models.User, noteID int64) error {
	return s.DB.Transact(ctx, func(tx *database.Tx) error {
		var note models.Note
		if err := ownedBy(tx.DB, caller.Workspace, user).Take(&note, "id = ?", noteID).Error; err != nil {
			return database.OrNotFound(err, "note")
		}
		if !note.DeletableBy(caller) {
			return models.Errorf(models.KindForbidden, "Only its author or a manager can delete a note.")
		}
		if err := tx.Delete(&note).Error; err != nil {
			return err
		}
		return s.record(tx.DB, caller, "note.deleted", user.ID, "")
	})
}

// Notes lists a user's notes, newest first.
func (s *Service) Notes(ctx context.Context, workspace *models.Workspace, user *models.User) ([]models.Note, error) {
	var notes []models.Note
	err := ownedBy(s.DB.Gorm(ctx), workspace, user).Order("id DESC").Find(&notes).Error
	return notes, err
}
