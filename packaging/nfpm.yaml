# Read by scripts/release.sh, which sets the variables.
name: gospf
arch: ${PACKAGE_ARCH}
version: ${PACKAGE_VERSION}
version_schema: none
section: net
maintainer: The gospf project
homepage: https://github.com/gospf/gospf
description: |
  OSPF router for networks that are part wire, part moving radio
  gospfd speaks OSPFv2 and OSPFv3 with the MANET extensions. gospf questions
  it, runs labs and simulations, reads captures and imports FRR's configuration.
depends: [passwd]
suggests: [frr]
contents:
  - {src: "${STAGE}/gospf", dst: /usr/bin/gospf, expand: true}
  - {src: "${STAGE}/gospfd", dst: /usr/sbin/gospfd, expand: true}
  - {src: "${STAGE}/share", dst: /usr/share, type: tree, expand: true}
  - {src: packaging/gospfd.service, dst: /lib/systemd/system/gospfd.service, file_info: {mode: 0644}}
  - {src: packaging/gospfd.toml, dst: /etc/gospf/gospfd.toml, type: config|noreplace, file_info: {mode: 0644}}
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
  postremove: packaging/postrm
