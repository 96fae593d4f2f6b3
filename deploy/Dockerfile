# From the repository's root: docker build -f deploy/Dockerfile -t heatcheck:0.1.0 .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
ARG TARGETOS TARGETARCH
WORKDIR /src
# With .git, from which Go stamps the version.
COPY . .
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -ldflags='-s -w' -o /out/heatcheck ./cmd/heatcheck \
    && mkdir /out/data

# Alpine has the root certificates, wget for health checks, and sleep for the chart's stop hook.
FROM alpine:3.22
COPY --from=build /out/heatcheck /usr/local/bin/heatcheck
COPY --from=build --chown=65532:65532 /out/data /var/lib/heatcheck
# A number, so that Kubernetes can tell that it is not root.
USER 65532:65532
ENV HEATCHECK_DATA=/var/lib/heatcheck
EXPOSE 8080
ENTRYPOINT ["heatcheck"]
CMD ["serve", "--listen", ":8080"]
