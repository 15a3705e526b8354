/** Runs the channels, and turns what they receive into events and the panel. */

import type { Cell, Decoder, Iq, MapMarker } from 'skywave/sdk';
import { ExpiringTable } from 'skywave/sdk';
import { inputFor, modemsFor } from './bands.ts';
import { type Call, parseCall } from './call.ts';
import { Channel } from './channel.ts';
import type { DscContext, Settings } from './declarations.ts';
import type { Reception } from './receiver.ts';
import { checkSymbol } from './symbols.ts';
import { describeCall, detailsOf, isDistress, kindOf } from './wording.ts';

const LISTED_CALLS = 100;
const MAPPED_STATIONS = 200;
const REPEAT_SECONDS = 60;
/** Receptions this close are one call: by two routes, in overlapping channels, or as a harmonic. */
const SAME_CALL_SECONDS = 0.2;
const SAME_CALL_HZ = 15_000;

interface HeardCall {
  seconds: number;
  frequencyHz: number;
  /** Absent if the call could not be read. */
  symbols?: string;
}

/** The ship that a call tells of: in a relay the position is the casualty's, not the sender's. */
const subjectOf = ({ nature, casualty, from }: Call): string | undefined => (nature ? casualty : from);

export class DscDecoder implements Decoder<Settings> {
  private readonly input;
  private readonly channels: Channel[];
  private readonly received: number[];
  private recent: HeardCall[] = [];
  private rows: Record<string, Cell>[] = [];
  private readonly markers = new ExpiringTable<string, MapMarker>({ maxSize: MAPPED_STATIONS });
  private readonly counts = { heard: 0, unreadable: 0 };

  constructor(private readonly context: DscContext) {
    this.input = inputFor(context.settings.band);
    this.received = context.frequenciesHz.map(() => 0);
    this.channels = context.frequenciesHz.map((_, channel) => this.open(channel));
    context.panel.heard.set(0);
    context.panel.unreadable.set(0);
  }

  process(block: Iq, channel: number): void {
    this.received[channel] += block.length / 2;
    this.channels[channel].push(block);
  }

  gap(): void {
    for (const channel of this.channels.keys()) this.reopen(channel);
  }

  retuned(_: number, channel: number): void {
    this.reopen(channel);
  }

  stop(): void {
    for (const channel of this.channels) channel.flush();
  }

  private reopen(channel: number): void {
    this.channels[channel].flush();
    this.channels[channel] = this.open(channel);
  }

  private open(channel: number): Channel {
    const firstSample = this.received[channel];
    const tunedHz = this.context.frequenciesHz[channel];
    return new Channel(this.input, modemsFor(this.context.settings.band, tunedHz), (reception) => {
      const sample = firstSample + Math.max(0, Math.round(reception.seconds * this.input.rateHz));
      this.take(reception, sample, channel, tunedHz + reception.offsetHz);
    });
  }

  private take(reception: Reception, sample: number, channel: number, frequencyHz: number): void {
    const { emit, panel, clock } = this.context;
    const { message, modem, offsetHz, snrDb } = reception;
    const seconds = clock.secondsAt(sample);
    const symbols = message && [message[0], ...message, checkSymbol(message)].join(' ');
    this.recent = this.recent.filter((other) => seconds - other.seconds < REPEAT_SECONDS);
    const alike = this.recent.filter(
      (other) => (!symbols || other.symbols === symbols) && Math.abs(other.frequencyHz - frequencyHz) < SAME_CALL_HZ,
    );
    if (alike.some((other) => Math.abs(other.seconds - seconds) < SAME_CALL_SECONDS)) return;
    this.recent.push({ seconds, frequencyHz, symbols });
    const count = message ? 'heard' : 'unreadable';
    panel[count].set(++this.counts[count]);
    if (!message) return;

    const call = parseCall(message);
    const repeat = alike.length > 0;
    const fields = { station: call.from, band: modem.band, ...call, alert: isDistress(call), repeat, symbols };
    // In FM the sideband makes no difference.
    const mirrored = reception.reversed && modem.band === 'HF' && { mirrored: true };
    const origin = { sample, channel, offsetHz, snrDb };
    const about = subjectOf(call);
    const { latitude, longitude } = call;
    // A shore station's number begins with two zeros.
    if (about) emit.track(about, about.startsWith('00') ? 'station' : 'ship', { latitude, longitude }, origin);
    emit.message(describeCall(call), { ...fields, ...mirrored }, { ...origin, about });
    if (!repeat) this.list(call, clock.utcMsAt(sample), seconds);
    this.plot(call);
  }

  private list(call: Call, utcMs: number | undefined, seconds: number): void {
    const row = {
      time: utcMs === undefined ? `${seconds.toFixed(0)} s` : new Date(utcMs).toISOString().slice(11, 16),
      kind: kindOf(call),
      from: call.from ?? '',
      to: call.to ?? (call.area ? 'area' : 'all ships'),
      details: [detailsOf(call), call.fromCountry && `from ${call.fromCountry}`].filter(Boolean).join(', '),
      alert: isDistress(call),
    };
    this.rows = [row, ...this.rows].slice(0, LISTED_CALLS);
    this.context.panel.calls.set(this.rows);
  }

  private plot(call: Call): void {
    const { latitude, longitude, nature } = call;
    if (latitude === undefined || longitude === undefined) return;
    const { markers } = this;
    const mmsi = subjectOf(call);
    const key = mmsi ?? `${latitude} ${longitude}`;
    const label = [nature && kindOf(call), mmsi, nature].filter(Boolean).join(' ');
    markers.set(key, { latitude, longitude, label });
    this.context.panel.map.set(markers.latestFirst.reverse());
  }
}
