version: "2"
run:
  timeout: 10m
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, misspell, nolintlint, revive, unconvert, usestdlibvars, wastedassign]
  settings:
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: error-strings
        - name: error-return
        - name: receiver-naming
        - name: indent-error-flow
        - name: superfluous-else
        - name: context-as-argument
    depguard:
      rules:
        codec:
          files: ["**/ospf/packet/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd]
        engine:
          files: ["**/ospf/*.go", "**/ospf/internal/**", "**/ospf/overlay/*.go", "!**/testnet/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/gospf/gospf/ospf/internal
            - github.com/gospf/gospf/ospf/overlay
            - github.com/gospf/gospf/ospf/packet
        overlays:
          files: ["**/ospf/manet/**", "**/ospf/fsls/**", "!**/radiotest/**", "!$test"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/gospf/gospf/ospf/fsls
            - github.com/gospf/gospf/ospf/internal/challenge
            - github.com/gospf/gospf/ospf/internal/index
            - github.com/gospf/gospf/ospf/internal/private
            - github.com/gospf/gospf/ospf/manet
            - github.com/gospf/gospf/ospf/overlay
            - github.com/gospf/gospf/ospf/packet
        embeddable:
          files: ["**/router/**", "**/config/**", "**/internal/linux/**", "!$test"]
          deny:
            - {pkg: github.com/osrg/gobgp, desc: programs that embed the router must not link GoBGP}
            - {pkg: google.golang.org/grpc, desc: programs that embed the router must not link gRPC}
            - {pkg: github.com/prometheus, desc: metrics belong to the daemon}
            - {pkg: github.com/google/gopacket, desc: only tools read captures}
            - {pkg: github.com/gospf/gospf/interop, desc: imports point inwards}
            - {pkg: github.com/gospf/gospf/sim, desc: imports point inwards}
        daemon:
          files: ["**/cmd/gospfd/**", "**/internal/daemon/**", "**/internal/control/**", "**/interop/zebra/**", "!$test"]
          deny:
            - {pkg: google.golang.org/grpc, desc: gospfd links no gRPC}
            - {pkg: github.com/gospf/gospf/interop/gobgp, desc: gospfd links no gRPC}
            - {pkg: github.com/gospf/gospf/internal/testbed/lab, desc: imports point inwards}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
