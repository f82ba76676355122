VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -s -w -X github.com/odin-nsmf/nsmf/internal/version.stamp=$(VERSION)
DEMO_DIR ?= bin
TOOLS   := $(CURDIR)/bin/tools
DIST    := nsmf-$(VERSION)-$(shell go env GOOS)-$(shell go env GOARCH)
# The race detector needs a C compiler. Without one, the tests run without it.
RACE    := $(shell [ "$$(go env CGO_ENABLED)" = 1 ] && command -v "$$(go env CC)" >/dev/null && echo -race)

export PATH := $(TOOLS):$(PATH)

.PHONY: build demo test test-chart test-bench results bench lint generate dist clean

build: ## bin/nsmf and bin/nsmf-lab
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o bin/ ./cmd/...

demo: ## the service, simulated domains and a few slices
	@echo "Building nsmf. The first time takes a minute or two."
	go build -ldflags '$(LDFLAGS)' -o $(DEMO_DIR)/ ./cmd/nsmf
	$(DEMO_DIR)/nsmf demo $(DEMO_FLAGS)

test: ## every test; names those skipped for want of a server or data
	go run ./internal/testenv/summary go test -json -vet=off $(RACE) -timeout 14m ./...

test-chart: ## lint and render the Helm chart, in a module of its own
	go -C test/chart test -vet=off -count=1 ./...

test-bench: ## the tests of the benchmarks' module
	go -C bench test -vet=off ./...

results: build ## the tables and plots of docs/results.md
	bin/nsmf-lab results

bench: ## one decision, beside its peers; needs Debian's python3-sklearn
	go -C bench run .

lint: $(TOOLS)/golangci-lint ## the type checker and the linters, on every module
	go build ./...
	go vet ./...
	for module in . bench test/chart; do (cd $$module && golangci-lint run ./...) || exit 1; done

generate: $(TOOLS)/oapi-codegen ## the code that api/openapi.yaml describes
	go generate ./...

dist: build ## an archive of the binaries, the manual and the deployment files
	rm -rf dist/$(DIST) && mkdir -p dist/$(DIST)/api
	cp -R bin/nsmf bin/nsmf-lab LICENSE README.md CONTRIBUTING.md docs deploy scenarios dist/$(DIST)/
	cp api/*.yaml dist/$(DIST)/api/
	tar -C dist -czf dist/$(DIST).tar.gz $(DIST)
	rm -rf dist/$(DIST)

clean:
	rm -rf bin dist

# The tools are pinned in a module of their own, so that they stay out of the product's.
# They hold a hundred linters that never run here, which compile sooner unoptimised.
BUILD_TOOL := go -C tools build -ldflags=-w '-gcflags=github.com/...=-dwarf=false -N -l'

$(TOOLS)/golangci-lint: tools/go.mod
	$(BUILD_TOOL) -o $@ github.com/golangci/golangci-lint/v2/cmd/golangci-lint

$(TOOLS)/oapi-codegen: tools/go.mod
	$(BUILD_TOOL) -o $@ github.com/oapi-codegen/oapi-codegen/v2/cmd/oapi-codegen
