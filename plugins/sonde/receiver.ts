/** The running plugin: telemetry to tracks, messages, the panel and the feed. */
import { type Decoder, ExpiringTable, METRES_PER_SECOND_PER_KNOT, rounded, type TrackFields } from 'skywave/sdk';
import { Channel } from './channel.ts';
import type { Settings, SondeContext } from './declarations.ts';
import { showFlights } from './display.ts';
import type { Telemetry } from './family.ts';
import { Feed } from './feed.ts';
import { Flight } from './flight.ts';
import { type Report, reportOf, textOf } from './report.ts';

/** A landed sonde's last position is what its finder needs. */
const KEPT_SECONDS = 6 * 3600;
const MAX_FLIGHTS = 8;

function trackFieldsOf(report: Report, isDescending: boolean): TrackFields {
  const { station, type, frame, utc, raw, speedMetresPerSecond: speed, ...fields } = report;
  return {
    ...fields,
    speedKnots: speed === undefined ? undefined : rounded(speed / METRES_PER_SECOND_PER_KNOT, 1),
    symbol: isDescending ? 'parachute' : 'balloon',
  };
}

export class SondeReceiver implements Decoder<Settings> {
  private readonly channel: Channel;
  private readonly feed: Feed;
  private readonly flights = new ExpiringTable<string, Flight>({ keptSeconds: KEPT_SECONDS, maxSize: MAX_FLIGHTS });
  private rangeHz = 0;
  private tunedHz: number;
  private frameCount = 0;

  constructor(private readonly context: SondeContext) {
    const isWanted = (offsetHz: number): boolean => Math.abs(offsetHz) <= this.rangeHz;
    this.channel = new Channel(context.input.kind, isWanted, (telemetry) => this.report(telemetry));
    this.feed = new Feed(context);
    this.tunedHz = context.frequenciesHz[0];
    this.configure(context.settings);
    context.panel.frames.set(0);
  }

  configure(settings: Settings): void {
    this.rangeHz = settings.rangeHz;
    this.feed.configure(settings);
  }

  process(block: Float32Array): void {
    this.channel.push(block);
  }

  gap(lostSamples: number): void {
    this.channel.interrupt(lostSamples);
  }

  retuned(frequencyHz: number): void {
    // What is still to be reported was heard at the old frequency.
    this.channel.retune(frequencyHz - this.tunedHz);
    this.tunedHz = frequencyHz;
  }

  stop(): Promise<void> {
    this.channel.finish();
    return this.feed.close();
  }

  private report(telemetry: Telemetry): void {
    const { context, flights } = this;
    const { emit, panel } = context;
    const { serial, reception } = telemetry;
    const { sample, seconds, snrDb } = reception;
    const origin = { sample, snrDb, offsetHz: Math.round(reception.offsetHz) };
    const report = reportOf(telemetry);
    if (serial !== undefined) {
      const known = flights.get(serial);
      const flight = known ?? new Flight(report);
      if (!emit.track(serial, 'balloon', trackFieldsOf(report, flight.descendsWith(report)), origin)) return;
      if (!known) emit.status({ model: report.model, serial }, origin);
      flight.add(report, seconds);
      flights.set(serial, flight, seconds);
      flights.expire(seconds);
      showFlights(context, flights.latestFirst);
      this.feed.send(report, this.tunedHz + origin.offsetHz, snrDb);
    }
    // With no serial number there is no track, so the log keeps the message.
    emit.message(textOf(report), report, { ...origin, routine: serial !== undefined, about: serial });
    panel.frames.set(++this.frameCount);
    panel.snr.set(snrDb ?? null);
  }
}
