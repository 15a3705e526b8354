# Version 1 of the station's settings, which every release must open.
version: 1

station:
  name: attic
  latitude: 54.32 N
  longitude: 10.14 E

frequencies:
  - { name: Météo Pinneberg, frequency: 7880.5 kHz, mode: wefax, settings: { lpm: 120 } }
  - name: Küstenfunk
    frequency: 156.8 MHz
    mode: fm

schedule:
  # The morning chart
  - name: Surface analysis
    frequency: 7880 kHz
    mode: wefax
    at: [ 04:30, 16:36 ]
    for: 19.5 min
    days: mon-fri
    priority: 1
    record: channel
  - mode: navtex
    station: S
  - satellite: ISS
    above: 10
    frequency: 145.8 MHz
    mode: sstv
    settings:
      modulation: fm

scanner:
  channels: Küstenfunk
  stopOn: squelch
  squelch: -62.5

alerts:
  - name: Gale
    mode: navtex
    text: gale, storm*
    sound: on
    email: me@example.org

publish:
  folder: cam
  archive: on

mail:
  server: smtp://127.0.0.1:2525
  user: attic
  password: '0123'
  from: attic@example.org
