/** Graw's DFM-06, -09 and -17. They send without a pause, and spread each fix over a round of nine data parts. */
import { BitReader } from 'skywave/sdk';
import { decodeParts, FRAME_SYMBOLS } from './dfm-code.ts';
import { Configuration } from './dfm-configuration.ts';
import {
  chipsOf,
  type Family,
  type Fix,
  type Frame,
  type FrameDecoder,
  type Reception,
  type Telemetry,
} from './family.ts';
import { ifPossible, minuteMsOf } from './gps.ts';

export const FRAME_SECONDS = 0.224;
export const DATE_ID = 8;
const LAST_FIX_ID = 4;
const PART_SECONDS = FRAME_SECONDS / 2;
/** A part that is later than its turn by more than this belongs to another round. */
const ROUND_SLACK_SECONDS = 0.5;
/** A frame that keeps time with the last is believed on one sound part. Any other needs two. */
const CADENCE = { withinSeconds: 0.0003, forSeconds: 5 };
/** Fixes wait for the serial number and the date, which take some seconds to come. */
const MAX_WAITING = 60;
/** After so long a silence, it may be another sonde on the same frequency. */
const SAME_SONDE_SECONDS = 120;
const MINUTE_MS = 60_000;

interface Round {
  /** Six bytes for each id. */
  parts: Uint8Array[];
  /** When its part 0 was sent. */
  seconds: number;
  reception: Reception;
  isRead?: boolean;
}

interface Waiting {
  fix: Fix;
  msOfMinute: number;
  round: Round;
  measurements: readonly number[];
}

/** Layouts 3 and 4 have everything one part earlier than the others. */
const firstPartOf = (layout: number): number => (layout === 3 || layout === 4 ? 0 : 1);

function readFix(parts: Uint8Array[], layout: number): Pick<Waiting, 'fix' | 'msOfMinute'> | undefined {
  const first = firstPartOf(layout);
  const own = [0, 1, 2, 3].map((at) => parts[first + at]);
  if (!own.every(Boolean)) return undefined;
  const [, latitude, longitude, centimetres] = own.map((part) => new BitReader(part).readSigned(32));
  const tails = own.map((part) => new BitReader(part, 32).readSigned(16));
  const [speed, heading, climb] = tails.slice(first);
  const msOfMinute = new BitReader(own[0], 32 * first).read(16);
  const fix = ifPossible({
    latitude: latitude / 1e7,
    longitude: longitude / 1e7,
    altitudeMetres: centimetres / 100,
    speedMetresPerSecond: speed / 100,
    headingDegrees: (heading & 0xffff) / 100,
    climbMetresPerSecond: climb / 100,
  });
  return fix && msOfMinute <= MINUTE_MS && fix.headingDegrees <= 360 ? { fix, msOfMinute } : undefined;
}

/** The start of the minute. */
function readDate(part: Uint8Array): number | undefined {
  const reader = new BitReader(part);
  const [year, month, day, hour, minute] = [12, 4, 5, 5, 6].map((width) => reader.read(width));
  return minuteMsOf(year, month, day, hour, minute);
}

class DfmDecoder implements FrameDecoder {
  private configuration = new Configuration();
  private round: Round | undefined;
  private layout: number | undefined;
  private heardSeconds = -Infinity;
  /** UTC at the channel's first sample, to within a second or two. */
  private startMs: number | undefined;
  private waiting: Waiting[] = [];
  private latest: Waiting | undefined;

  decode(soft: Float32Array, reception: Reception): Frame | undefined {
    const parts = decodeParts(soft);
    const sinceSeconds = reception.seconds - this.heardSeconds;
    const slipSeconds = Math.abs(sinceSeconds - FRAME_SECONDS * Math.round(sinceSeconds / FRAME_SECONDS));
    const keepsTime = sinceSeconds < CADENCE.forSeconds && slipSeconds < CADENCE.withinSeconds;
    // A steady tone reads as one nibble over and over, which is a codeword.
    if (parts.filter((part) => new Set(part).size > 1).length < (keepsTime ? 1 : 2)) return undefined;
    const earlier = sinceSeconds > SAME_SONDE_SECONDS ? this.flush() : [];
    this.heardSeconds = reception.seconds;
    const [configuration, ...data] = parts;
    if (configuration) this.configuration.add(configuration);
    for (const [slot, nibbles] of data.entries()) if (nibbles) this.add(nibbles, reception, slot);
    const isKnown = this.configuration.serial !== undefined && this.startMs !== undefined;
    const telemetry = [...earlier, ...this.release(isKnown ? 0 : MAX_WAITING)];
    return { bytes: Uint8Array.from(parts.flatMap((part) => part ?? [])), symbolCount: FRAME_SYMBOLS, telemetry };
  }

  flush(): Telemetry[] {
    const telemetry = this.release(0);
    this.configuration = new Configuration();
    this.layout = this.startMs = undefined;
    return telemetry;
  }

  private add(nibbles: number[], reception: Reception, slot: number): void {
    const id = nibbles[12];
    if (id > DATE_ID) return;
    const seconds = reception.seconds + PART_SECONDS * (slot - id);
    if (!this.round || id < this.round.parts.length || seconds > this.round.seconds + ROUND_SLACK_SECONDS)
      this.round = { parts: [], seconds, reception };
    const { round } = this;
    const part = new Uint8Array(6).map((_, at) => (nibbles[2 * at] << 4) | nibbles[2 * at + 1]);
    round.parts[id] = part;
    if (id === 0) this.layout = part[2];
    const read = this.layout === undefined || round.isRead ? undefined : readFix(round.parts, this.layout);
    if (read) {
      round.isRead = true;
      const isRepeat = read.msOfMinute === this.latest?.msOfMinute && seconds < this.latest.round.seconds + 5;
      this.latest = { ...read, round, measurements: [...this.configuration.measurements] };
      if (!isRepeat) this.waiting.push(this.latest);
    }
    if (id === DATE_ID && this.latest?.round === round) this.setClock(readDate(part), this.latest);
  }

  private setClock(minuteMs: number | undefined, { msOfMinute, round }: Waiting): void {
    // The date is sent most of a second after the seconds, by when the minute may have turned.
    const mayHaveTurned = msOfMinute > MINUTE_MS - 2000;
    if (minuteMs !== undefined && !mayHaveTurned) this.startMs = minuteMs + msOfMinute - 1000 * round.seconds;
  }

  /** All but the latest `keptCount` of the waiting fixes. */
  private release(keptCount: number): Telemetry[] {
    const { configuration, startMs } = this;
    const due = this.waiting.slice(0, Math.max(0, this.waiting.length - keptCount));
    this.waiting = this.waiting.slice(due.length);
    return due.map(({ fix, msOfMinute, round, measurements }) => {
      const aboutMs = startMs === undefined ? undefined : startMs + 1000 * round.seconds;
      return {
        type: 'DFM',
        model: configuration.model,
        serial: configuration.serial,
        utcMs: aboutMs && MINUTE_MS * Math.round((aboutMs - msOfMinute) / MINUTE_MS) + msOfMinute,
        fix,
        sensors: { temperatureCelsius: configuration.celsiusOf(measurements) },
        raw: Uint8Array.from(round.parts.flatMap((part, id) => (id > LAST_FIX_ID ? [] : [id, ...part]))),
        reception: round.reception,
      };
    });
  }
}

export const DFM: Family = {
  name: 'DFM',
  waveform: {
    chipRateHz: 2500,
    deviationHz: 2650,
    passHz: 4000,
    // 0x45CF.
    sync: chipsOf('10011010100110010101101001010101'),
    symbols: [
      [1, 0],
      [0, 1],
    ],
    minSymbols: FRAME_SYMBOLS,
    maxSymbols: FRAME_SYMBOLS,
    maxSyncs: 6,
  },
  convincingFrames: 3,
  newDecoder: () => new DfmDecoder(),
};
