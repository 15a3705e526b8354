/** `skywave/sdk`: all that a plugin may import. Every name here is kept for good, so each is listed by hand. */

export { installAdvice, npmAdvice } from './advice.ts';
export { callSignIn, mayBeMiscopy } from './call-signs.ts';
export * from './coding/index.ts';
export { commonSetting } from './common-settings.ts';
export { Connection } from './connection.ts';
export { Chooser, Framer, wanders } from './deprecated.ts';
export {
  type Announcement,
  type Announcements,
  type Appearance,
  type Band,
  centredBand,
  type Detection,
  reachOf,
  type SignalModulation,
  type Watch,
} from './detection.ts';
export type { Dial, DialSettings } from './dial.ts';
export * from './dsp/index.ts';
export type { Encoder, PictureFormat, SentSignal } from './encoder.ts';
export { UsageError } from './errors.ts';
export type {
  Emitter,
  Fields,
  Json,
  KeptSignal,
  MessageOrigin,
  Origin,
  Picture,
  PictureOrigin,
  PluginEvent,
} from './events.ts';
export { ExpiringTable } from './expiring-table.ts';
export {
  type Device,
  defineFrontEnd,
  type FrontEnd,
  type Radio,
  type RawSamples,
  type Sink,
  type Speaker,
  type Streaming,
  type Tuning,
} from './front-end.ts';
export type { AudioInput, Input, IqInput } from './input.ts';
export { simd } from './kernels.ts';
export {
  METRES_PER_SECOND_PER_KNOT,
  metresBetween,
  type Position,
  pathBetween,
  positionAfter,
  positionOfLocator,
} from './locator.ts';
export { countryOfMmsi } from './mmsi.ts';
export type { MultitoneDemodulator, MultitoneSymbols } from './multitone/demodulator.ts';
export { type MultitoneKeying, toneProbabilities } from './multitone/keying.ts';
export { type MultitoneReader, MultitoneReceiver, type MultitoneStation } from './multitone/receiver.ts';
export type { MultitoneLock, MultitoneMode } from './multitone/search.ts';
export { NmeaFeed, nmeaChecksum } from './nmea-feed.ts';
export { type Cell, type Label, type MapMarker, type Panel, type Widget, widget } from './panel.ts';
export * from './picture/index.ts';
export {
  type Amateur,
  type Clock,
  type Context,
  type Decoder,
  type DemoStation,
  definePlugin,
  type OrbitalElements,
  type Plugin,
  type Preset,
  type Station,
} from './plugin.ts';
export { PskReporter, type Spot } from './psk-reporter.ts';
export type { MadeContact, Sequence, SequenceRequest, SlotMessage } from './sequence.ts';
export { type Setting, type SettingsDeclaration, type SettingValues, setting, unlessAuto } from './settings.ts';
export { atOnce, inTurn, type Steps } from './steps.ts';
export { type FeedClient, TcpFeed } from './tcp-feed.ts';
export { TcpOutput } from './tcp-output.ts';
export type { Timetable, TimetableSlot, TimetableStation } from './timetable.ts';
export type { MapDrawing, TrackFields, TrackKind, TrackSymbol } from './track.ts';
export type { Traffic, TrafficScene } from './traffic.ts';
export { UDP_ADDRESS_PATTERN, UdpSender } from './udp.ts';
export { parseQuantity } from './units.ts';
export { trackWarning } from './warning-places.ts';
