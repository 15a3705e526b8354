/** `skywave/sdk`: all that a plugin may import. Every name here is kept for good, so each is listed by hand. */

export { installAdvice, npmAdvice } from './advice.ts';
export { BAUDOT, BAUDOT_ALPHABETS, type BaudotAlphabet, BaudotDecoder, encodeBaudot } from './coding/baudot.ts';
export { Transcript } from './coding/transcript.ts';
export { commonSetting } from './common-settings.ts';
export { Connection } from './connection.ts';
export { Chooser, Framer, wanders } from './deprecated.ts';
export {
  type Appearance,
  type Band,
  centredBand,
  type Detection,
  reachOf,
  type SignalModulation,
  type Watch,
} from './detection.ts';
export type { Dial, DialSettings } from './dial.ts';
export { BitClock, type BitTiming, findBitTiming, gardnerError } from './dsp/bit-clock.ts';
export { Blanker } from './dsp/blanker.ts';
export { BlockBuffer } from './dsp/block-buffer.ts';
export { Discriminator } from './dsp/demodulators.ts';
export { Fft, fftSize } from './dsp/fft.ts';
export { ChannelFilter } from './dsp/fsk/channel-filter.ts';
export { FskDemodulator, logBesselI0 } from './dsp/fsk/demodulator.ts';
export { FskSnrMeter } from './dsp/fsk/snr-meter.ts';
export { isSweptTone, type KeyedBit } from './dsp/fsk/swept-tone.ts';
export { type FskTone, HIGH_TONE, LOW_TONE, ToneFilters } from './dsp/fsk/tone-filters.ts';
export { findTonePairs, type TonePair } from './dsp/fsk/tone-search.ts';
export { modulateFsk, type Tone } from './dsp/fsk-modulator.ts';
export { IqHistory } from './dsp/history.ts';
export { clamp, fromDb, median, peakOffset, quantile, rounded, SNR_BANDWIDTH_HZ, TAU, toDb } from './dsp/math.ts';
export { Mixer } from './dsp/mixer.ts';
export { PackedTape } from './dsp/packed-tape.ts';
export { PowerSpectrum, type Spectrum } from './dsp/power-spectrum.ts';
export { Resampler } from './dsp/resampler.ts';
export { asComplex, type Iq, joinBlocks, OutputBuffer, realPart, type SampleKind } from './dsp/samples.ts';
export { Squelch } from './dsp/squelch.ts';
export { type Heard, StationSelector } from './dsp/station-selector.ts';
export { GapCounter, Tape } from './dsp/tape.ts';
export { trendOf } from './dsp/trend.ts';
export type { Encoder, PictureFormat, SentSignal } from './encoder.ts';
export { UsageError } from './errors.ts';
export type { Emitter, Fields, Json, KeptSignal, Origin, Picture, PluginEvent } from './events.ts';
export {
  type Device,
  defineFrontEnd,
  type FrontEnd,
  type Radio,
  type RawSamples,
  type Sink,
  type Speaker,
  type Tuning,
} from './front-end.ts';
export type { AudioInput, Input, IqInput } from './input.ts';
export { simd } from './kernels.ts';
export { type Cell, type Label, type MapMarker, type Panel, type Widget, widget } from './panel.ts';
export { denoise } from './picture/denoise.ts';
export { envelopeSnr, FmVideo, listeningWidthHz, noiseFrom, ROUGHNESS_STEP } from './picture/fm-video.ts';
export { LineClock, type SyncPeak } from './picture/line-clock.ts';
export { PALETTES, paletteFrom } from './picture/palettes.ts';
export {
  brightnessOf,
  clipping,
  colourPlanes,
  newPicture,
  newPlane,
  type Plane,
  rowOf,
  Scroll,
  scanRow,
} from './picture/raster.ts';
export { columnMeans, findSlant } from './picture/slant.ts';
export { inDemoWord, testCard } from './picture/test-card.ts';
export {
  type Clock,
  type Context,
  type Decoder,
  type DemoStation,
  definePlugin,
  type Plugin,
  type Preset,
} from './plugin.ts';
export { type Setting, type SettingsDeclaration, type SettingValues, setting, unlessAuto } from './settings.ts';
export { atOnce, inTurn, type Steps } from './steps.ts';
export type { Timetable, TimetableSlot } from './timetable.ts';
export { UDP_ADDRESS_PATTERN, UdpSender } from './udp.ts';
export { parseQuantity } from './units.ts';
