# From the project's root: docker build -f deploy/Dockerfile -t switchboard .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /switchboard ./cmd/switchboard

# The binary is static. It launches the jobs and is uploaded as their worker.
FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /switchboard /switchboard
ENTRYPOINT ["/switchboard"]
