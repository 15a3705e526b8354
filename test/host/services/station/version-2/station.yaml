# Version 2 of the station's settings, which every release must open.
version: 2

station:
  name: attic
  callSign: n0call
  locator: jo54bh
  gps: /dev/ttyUSB0@4800
  tiles: https://{s}.tiles.example.org/{z}/{x}/{y}.png
  tilesCredit: © The map's makers

timetable:
  - { mode: wefax, station: Mine, frequencies: [4 MHz, 8 MHz], title: Analysis, at: 04:30, for: 20 min }

schedule:
  - { mode: wefax, station: Mine, only: Analysis }

alerts:
  - { country: JA, sound: on }

spots: { report: on, server: "127.0.0.1:4739", antenna: Dipole }

streams:
  - name: Harbour
    group: Cameras
    url: https://cam.example.org/latest.jpg
    every: 30 s
    user: sky
    password: secret
    hosts: cdn.example.org

live: { server: "rtmp://example.org/live", key: abc }
