# make dist runs this from the root, and sets COMMIT, VERSION, HATCHLING and the build tags. It publishes nothing.
version: 2
project_name: switchboard
dist: .cache/release/work

snapshot:
  version_template: "{{ .Env.VERSION }}"

builds:
  - main: ./cmd/switchboard
    targets: [linux_amd64, linux_arm64, darwin_amd64, darwin_arm64, windows_amd64]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/switchboard-dynamics/switchboard/internal/base/release.commit={{ .Env.COMMIT }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"
    hooks:
      post:
        - go run ./tools/release/notices -o .cache/release/{{ .Os }}_{{ .Arch }}/THIRD-PARTY-NOTICES.txt "{{ .Path }}"
        - cmd: '"{{ .Env.HATCHLING }}" build --target wheel --directory ../dist'
          dir: python
          env: ["GOOS={{ .Os }}", "GOARCH={{ .Arch }}", "SWITCHBOARD_BINARY={{ .Path }}"]

archives:
  - name_template: "switchboard_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    wrap_in_directory: true
    format_overrides: [{ goos: windows, formats: [zip] }]
    files:
      - { src: ".cache/release/{{ .Os }}_{{ .Arch }}/THIRD-PARTY-NOTICES.txt", strip_parent: true }
      - { src: .cache/release/completions/*, dst: completions, strip_parent: true }
      - LICEN[CS]E*
      - README.md
      - docs/*.md
      - docs/*.png
      - docs/*.svg
      - docs/figures/*
      - testdata/*.*

checksum:
  name_template: checksums.txt
  extra_files: [{ glob: dist/*.whl }]

changelog:
  disable: true
release:
  disable: true
