FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath -ldflags '-s -w' -o /out/userdesk ./cmd/userdesk

# The image has no PostgreSQL of its own: give it DATABASE_URL.
FROM alpine:3.22
RUN adduser -S -D -H -u 10001 userdesk && install -d -o userdesk -m 0700 /var/lib/userdesk
COPY --from=build /out/userdesk /usr/local/bin/userdesk
USER 10001
ENV USERDESK_DATA_DIR=/var/lib/userdesk USERDESK_LISTEN=0.0.0.0:8080
VOLUME /var/lib/userdesk
EXPOSE 8080
ENTRYPOINT ["userdesk"]
CMD ["serve"]
