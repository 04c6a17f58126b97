# "make" lists the targets.

GOLANGCI_LINT_VERSION := v2.15.0
NFPM_VERSION := v2.48.0
GOVULNCHECK_VERSION := v1.11.0

# Each tool's folder is named after its version, so that a new version is installed when the line above changes.
GOLANGCI_LINT := bin/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
NFPM := bin/nfpm-$(NFPM_VERSION)/nfpm
GOVULNCHECK := bin/govulncheck-$(GOVULNCHECK_VERSION)/govulncheck

# Property tests are repeatable. Try other cases with: make test RAPID_SEED=2
export RAPID_SEED ?= 1
export RAPID_NOFAILFILE ?= 1

.DEFAULT_GOAL := help
.PHONY: help demo build test faults bench screenshots generate check-generated lint vet vulncheck dist check-dist fixture clean

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

demo: build ## Run Userdesk with made-up sample data
	@scripts/setup
	@exec bin/userdesk demo

build: ## Build bin/userdesk
	go build -o bin/userdesk ./cmd/userdesk

test: ## Run every test, with the race detector, PostgreSQL and a browser
	@scripts/setup --tests
	CGO_ENABLED=1 go test -race -timeout 20m ./...

faults: ## Kill, freeze and starve real processes, and check that the work still ends right
	@scripts/setup
	go test -tags faults -count 1 -parallel 8 -timeout 20m ./faults

bench: build ## Measure the binary against PostgreSQL's own baselines: make bench USERS=1000000
	@scripts/setup
	go run ./bench -binary bin/userdesk -users $(or $(USERS),1000000) $(BENCH_FLAGS)

screenshots: ## Remake the pictures in the docs
	@scripts/setup --tests
	go test -count=1 -tags screenshots ./e2e -run TestRemakeScreenshots

generate: ## Compile the templates
	go tool templ generate

check-generated: ## Fail if the compiled templates are stale
	go tool templ generate -check

lint: $(GOLANGCI_LINT) ## Run golangci-lint
	$(GOLANGCI_LINT) run

vet: ## Run go vet
	go vet -tags faults,screenshots ./...

vulncheck: $(GOVULNCHECK) ## Look for known vulnerabilities in the code we call (asks vuln.go.dev)
	$(GOVULNCHECK) ./...

dist: $(NFPM) ## Build the release archives, the .deb and their checksums in dist/
	NFPM=$(NFPM) scripts/dist

check-dist: ## Prove that the packages in dist/, and "go install" from a clone, work outside the checkout
	@scripts/setup --tests
	scripts/check-dist

fixture: ## Add a data fixture that all later versions must open: make fixture NAME=v0.1
	@scripts/setup
	go test ./internal/ops -count 1 -run TestFixtures -make-fixture '$(or $(NAME),$(error give the fixture a NAME))'

clean: ## Remove what was built
	rm -rf bin dist

$(GOLANGCI_LINT):
	GOBIN='$(CURDIR)/$(@D)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)

$(NFPM):
	GOBIN='$(CURDIR)/$(@D)' go install github.com/goreleaser/nfpm/v2/cmd/nfpm@$(NFPM_VERSION)

$(GOVULNCHECK):
	GOBIN='$(CURDIR)/$(@D)' go install golang.org/x/vuln/cmd/govulncheck@$(GOVULNCHECK_VERSION)
