FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH
ARG VERSION=devel
RUN CGO_ENABLED=0 GOOS=linux GOARCH=$TARGETARCH go build -trimpath \
    -ldflags "-s -w -X github.com/odin-nsmf/nsmf/internal/version.stamp=$VERSION" \
    -o /image/usr/local/bin/ ./cmd/...
RUN install -D -m 644 /etc/ssl/certs/ca-certificates.crt /image/etc/ssl/certs/ca-certificates.crt \
    && install -D -m 644 LICENSE /image/usr/share/doc/nsmf/LICENSE \
    && install -d -m 1777 /image/tmp \
    && install -d /image/var/lib /data \
    && echo 'nsmf:x:65532:65532::/var/lib/nsmf:/sbin/nologin' >/image/etc/passwd \
    && echo 'nsmf:x:65532:' >/image/etc/group

FROM scratch
ARG VERSION=devel
LABEL org.opencontainers.image.title="nsmf" \
      org.opencontainers.image.description="3GPP network slice orchestrator" \
      org.opencontainers.image.licenses="Apache-2.0" \
      org.opencontainers.image.version="$VERSION"
COPY --from=build /image /
COPY --from=build --chown=65532:65532 /data /var/lib/nsmf
# No NSMF_STORE_URL here: it would override a file's store.url without a word.
ENV PATH=/usr/local/bin
# By number, so that Kubernetes can tell that it is not root.
USER 65532:65532
WORKDIR /var/lib/nsmf
EXPOSE 8080
ENTRYPOINT ["nsmf"]
CMD ["serve", "--config", "/etc/nsmf/nsmf.yaml"]
