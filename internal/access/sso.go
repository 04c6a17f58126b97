package access

import (
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"userdesk/models"
)

const (
	providerTimeout = 10 * time.Second
	// ssoLimit is the time that someone has at the identity provider.
	ssoLimit = 15 * time.Minute
)

var (
	errStaleSSO  = models.Errorf(models.KindInvalid, "That sign-in took too long or began in another browser. Try again.")
	errSSOFailed = models.Errorf(models.KindInvalid, "Single sign-on did not work. Try again; if it goes on, the server's log has the cause.")
)

// SSOFlow is what the browser keeps, in an encrypted cookie, while it is at the identity provider.
type SSOFlow struct {
	State, Nonce, Verifier string
	// Next is the page to go on to.
	Next    string
	Started time.Time
}

// BeginSSO returns the provider's page to send the browser to.
func (s *Service) BeginSSO(ctx context.Context, next string) (string, SSOFlow, error) {
	_, settings, err := s.connect(providerContext(ctx))
	if err != nil {
		return "", SSOFlow{}, err
	}
	flow := SSOFlow{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier(), Next: next, Started: s.Now()}
	return settings.AuthCodeURL(flow.State, oidc.Nonce(flow.Nonce), oauth2.S256ChallengeOption(flow.Verifier)), flow, nil
}

// FinishSSO takes the provider's answer, and signs in the operator whom it names.
func (s *Service) FinishSSO(ctx context.Context, flow SSOFlow, state, code string, client Client) (Pass, error) {
	if state == "" || state != flow.State || s.Now().Sub(flow.Started) > ssoLimit {
		return Pass{}, errStaleSSO
	}
	if code == "" {
		return Pass{}, models.Errorf(models.KindInvalid, "The identity provider did not let you in.")
	}
	who, err := s.identify(providerContext(ctx), flow, code)
	if err != nil {
		return Pass{}, err
	}
	return s.admitIdentity(ctx, who, client)
}

func providerContext(ctx context.Context) context.Context {
	return oidc.ClientContext(ctx, &http.Client{Timeout: providerTimeout})
}

func (s *Service) connect(ctx context.Context) (*oidc.Provider, *oauth2.Config, error) {
	settings := s.Config.OIDC
	if settings.Issuer == "" {
		return nil, nil, models.Errorf(models.KindNotFound, "Single sign-on is not set up here.")
	}
	provider := s.provider.Load()
	if provider == nil {
		var err error
		if provider, err = oidc.NewProvider(ctx, settings.Issuer); err != nil {
			return nil, nil, s.ssoFailed(ctx, "discovery", err.Error())
		}
		s.provider.Store(provider)
	}
	var offered struct {
		Scopes []string `json:"scopes_supported"`
	}
	if err := provider.Claims(&offered); err != nil {
		return nil, nil, s.ssoFailed(ctx, "discovery", err.Error())
	}
	scopes := []string{oidc.ScopeOpenID, "email", "profile"}
	// Some providers need this scope to send groups, and others refuse a scope that they do not know.
	if slices.Contains(offered.Scopes, "groups") {
		scopes = append(scopes, "groups")
	}
	return provider, &oauth2.Config{
		ClientID: settings.ClientID, ClientSecret: settings.ClientSecret, Endpoint: provider.Endpoint(),
		RedirectURL: s.Config.BaseURL + "/login/sso/callback", Scopes: scopes,
	}, nil
}

func (s *Service) identify(ctx context.Context, flow SSOFlow, code string) (identity, error) {
	provider, settings, err := s.connect(ctx)
	if err != nil {
		return identity{}, err
	}
	tokens, err := settings.Exchange(ctx, code, oauth2.VerifierOption(flow.Verifier))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// The provider's own words may quote the code or the client secret.
		return identity{}, s.ssoFailed(ctx, "token", refusal.Response.Status+" "+refusal.ErrorCode)
	} else if err != nil {
		return identity{}, s.ssoFailed(ctx, "token", err.Error())
	}
	raw, _ := tokens.Extra("id_token").(string)
	token, err := provider.Verifier(&oidc.Config{ClientID: settings.ClientID, Now: s.Now}).Verify(ctx, raw)
	if err != nil {
		return identity{}, s.ssoFailed(ctx, "ID token", err.Error())
	}
	if token.Nonce != flow.Nonce || token.Subject == "" || !models.Storable(token.Subject) {
		return identity{}, s.ssoFailed(ctx, "ID token", "wrong nonce, or no subject")
	}
	var said claims
	if err := token.Claims(&said); err != nil {
		return identity{}, s.ssoFailed(ctx, "ID token", "unreadable claims")
	}
	// In the code flow a provider may keep claims for its UserInfo endpoint. The token's own come first.
	wantsGroups := s.Config.OIDC.GroupRoles != "" && said[s.Config.OIDC.GroupsClaim] == nil
	if (said["email_verified"] == nil || wantsGroups) && provider.UserInfoEndpoint() != "" {
		info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
		if err != nil || info.Subject != token.Subject {
			return identity{}, s.ssoFailed(ctx, "UserInfo", "no answer for the token's subject")
		}
		if err := said.fillFrom(info); err != nil {
			return identity{}, s.ssoFailed(ctx, "UserInfo", "unreadable claims")
		}
	}
	return said.identity(token.Issuer+" "+token.Subject, s.Config.OIDC.GroupsClaim)
}

func (s *Service) ssoFailed(ctx context.Context, step, cause string) error {
	s.Log.WarnContext(ctx, "single sign-on failed", "step", step, "cause", cause)
	return errSSOFailed
}
