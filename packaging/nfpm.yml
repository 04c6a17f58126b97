# The Debian package. scripts/dist fills in the variables.
name: userdesk
arch: ${ARCH}
version: ${VERSION}
section: web
maintainer: The Userdesk contributors
description: Console and API to find, export and erase the users of a product
license: MIT
depends:
  - postgresql (>= 15)
  - adduser
  - ca-certificates
contents:
  - { src: dist/userdesk/userdesk, dst: /usr/bin/userdesk, file_info: { mode: 0755 } }
  - { src: packaging/userdesk.service, dst: /lib/systemd/system/userdesk.service, file_info: { mode: 0644 } }
  - { src: packaging/userdesk.env, dst: /etc/userdesk/userdesk.env, type: config|noreplace, file_info: { mode: 0600 } }
  - { src: LICENSE, dst: /usr/share/doc/userdesk/copyright, file_info: { mode: 0644 } }
  - { src: README.md, dst: /usr/share/doc/userdesk/README.md, file_info: { mode: 0644 } }
  - { src: docs, dst: /usr/share/doc/userdesk/docs, type: tree }
scripts:
  postinstall: packaging/postinstall
  preremove: packaging/preremove
