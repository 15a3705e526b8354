/** The settings and the panel, with the types that follow from them. */
import { type Context, type Panel, type SettingValues, setting, UDP_ADDRESS_PATTERN, widget } from 'skywave/sdk';
import { CHANNEL_LIST_PATTERN, REGIONS } from './regions.ts';
import { VIEWS } from './views.ts';

export const settings = {
  region: setting.choice({
    label: 'Region',
    help: 'With no frequency named, whose channels to hear at once, as far as the source holds them.',
    options: ['all', ...REGIONS],
    default: 'all',
  }),
  channels: setting.text({
    label: 'Channels',
    help: "In place of the region's.",
    default: '',
    format: { pattern: CHANNEL_LIST_PATTERN, expected: 'up to 64 frequencies in MHz, such as 131.55,131.725' },
  }),
  widthHz: setting.number({
    label: 'Width',
    help: 'The radio channel. A carrier may be off tune by nearly half of this.',
    unit: 'Hz',
    min: 6000,
    max: 11_000,
    default: 8000,
  }),
  view: setting.choice({
    label: 'View',
    help: "A message in full, as one line, with all its details, or as its flight's line of the monitor.",
    options: VIEWS,
    default: 'full',
  }),
  file: setting.text({
    label: 'File',
    help: "A file among the results to add each message to. One named .json or .jsonl gets acarsdec's JSON.",
    default: '',
    format: { pattern: '(\\w[\\w.-]{0,99})?', expected: 'a file name with no folder, such as acars.log' },
  }),
  udp: setting.text({
    label: 'Feed to',
    help: "Where acarshub or a feeder takes acarsdec's JSON by UDP, as a rule on port 5550; empty for nowhere.",
    default: '',
    format: { pattern: `(${UDP_ADDRESS_PATTERN})?`, expected: 'a host and a port, such as 127.0.0.1:5550' },
  }),
  udpRecordings: setting.toggle({
    label: 'Feed recordings',
    help: 'Send what a recording holds too. Leave it off if the feed goes on to others.',
    default: false,
  }),
  stationId: setting.text({ label: 'Station id', help: "Your feeder's name.", default: '', maxLength: 64 }),
  registration: setting.text({
    label: 'Send as',
    help: "The encoder's aircraft.",
    default: 'TEST',
    format: { pattern: '[A-Z\\d-]{1,7}', expected: 'up to 7 letters, digits and hyphens' },
  }),
  flight: setting.text({
    label: 'Send flight',
    help: "The encoder's flight.",
    default: 'XX0000',
    format: { pattern: '[A-Z\\d]{1,6}', expected: 'up to 6 letters and digits' },
  }),
  label: setting.text({
    label: 'Send label',
    help: "The encoder's label.",
    default: '5Z',
    format: { pattern: '[!-~]{2}', expected: 'two characters, such as H1' },
  }),
};

export const panel = {
  heard: widget.readout('Heard'),
  repaired: widget.readout('Repaired'),
  messages: widget.text('Messages', { followsEvents: false }),
  flights: widget.table('Flights', { time: 'Last', aircraft: 'Aircraft', flight: 'Flight', progress: 'Progress' }),
};

export type Settings = SettingValues<typeof settings>;
export type AcarsContext = Context<Settings, Panel<typeof panel>>;
