package main

import (
	"bytes"
	"context"
	"fmt"
	"net/url"
	"strings"
	"time"

	"userdesk/models"
)

// searchRuns is well past the five after which PostgreSQL may settle on one plan for a statement.
const searchRuns = 21

func searchURL(text string) string { return console + "/users?q=" + url.QueryEscape(text) }

// someone returns the first person from number n on who has an email and a phone.
func someone(n int) *models.User {
	for ; ; n++ {
		if person := people.Person(n); person.PhoneNumber != "" {
			return person
		}
	}
}

// scanForNobody is the baseline, which is not needed past a million users.
func (r *rig) scanForNobody(ctx context.Context) (time.Duration, error) {
	if r.grown() {
		return 0, nil
	}
	return median(3, func() error {
		_, err := r.number(ctx, `SELECT count(*) FROM users WHERE email ILIKE '%zqxjkv%' OR given_name ILIKE '%zqxjkv%' OR family_name ILIKE '%zqxjkv%'`)
		return err
	})
}

func (r *rig) measureSearch(ctx context.Context) error {
	baseline, err := r.scanForNobody(ctx)
	if err != nil {
		return err
	}
	person := someone(r.present / 2)
	mailbox, _, _ := strings.Cut(person.Email, "@")
	var all []time.Duration
	for _, search := range []struct{ name, text string }{
		{"exact email", person.Email},
		{"exact id", person.Sub},
		{"phone number", person.PhoneNumber},
		{"rare fragment", mailbox[len(mailbox)-8:]},
		{"common name", "müller"},
		{"two words", "Nowak Łukasz"},
		{"`@gmail.com`", "@gmail.com"},
		{"one character", "q"},
		{"two characters", "jo"},
		{"two Chinese characters", "张伟"},
		{"matches only among the oldest users", oldestNickname},
		{"no match", "zqxjkv"},
		{"no match, two characters", "7q"},
	} {
		took, err := median(searchRuns, func() error {
			start := time.Now()
			page, err := r.get(ctx, searchURL(search.text))
			all = append(all, time.Since(start))
			if err == nil && bytes.Contains(page, []byte("Nobody matches")) != strings.HasPrefix(search.name, "no match") {
				return fmt.Errorf("the search for %s gave the wrong page", search.name)
			}
			return err
		})
		if err != nil {
			return err
		}
		if r.grown() {
			reportTime("search, page rendered: "+search.name, took)
		} else {
			reportSpeedUp("search, page rendered: "+search.name, took, baseline, 25)
		}
	}
	reportUnder("95th percentile of all those searches", percentile(all, 95), 200*time.Millisecond)
	overview, err := median(searchRuns, func() error {
		_, err := r.get(ctx, console+"/")
		return err
	})
	reportTime("the overview", overview)
	return err
}
