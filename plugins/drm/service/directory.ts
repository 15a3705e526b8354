/** What the broadcast has said of itself so far. */
import { unpack } from '../coding/bits.ts';
import type { ServiceFacts } from './fac.ts';
import { type Multiplex, readMultiplex } from './multiplex.ts';
import { type Entity, TYPES } from './sdc.ts';

const AUDIO = { coding: 2, sbr: 1, mode: 2, rate: 3, text: 1 };
const TIME = { day: 13, hour: 5, minute: 6 };
/** The modified Julian day of 1970-01-01. */
const EPOCH_DAY = 40_587;
const AAC_RATES_HZ: Record<number, number | undefined> = { 1: 12_000, 3: 24_000 };
const XHE_RATES_HZ = [9600, 12_000, 16_000, 19_200, 24_000, 32_000, 38_400, 48_000];

export interface AudioFormat {
  stream: number;
  /** Undefined for those that were withdrawn, and at rates that DRM30 has not. */
  codec: 'AAC' | 'xHE-AAC' | undefined;
  sbr: boolean;
  mode: string;
  /** AAC's core, or xHE-AAC's output. */
  rateHz: number;
  hasText: boolean;
  /** The configuration, as the codec wants it. */
  config: Uint8Array;
}

/** What a reconfiguration changes. The lists go by a service's short id. */
export interface Configuration {
  multiplex?: Multiplex;
  audio: (AudioFormat | undefined)[];
  /** A data service's application, in DAB's numbering. */
  applications: (number | undefined)[];
}

export interface Service extends Partial<ServiceFacts> {
  label?: string;
  /** ISO 639-2 and ISO 3166. */
  languageCode?: string;
  country?: string;
}

function readAudio({ head, bytes }: Entity): AudioFormat {
  const { coding, sbr, mode, rate, text } = unpack(AUDIO, bytes);
  const rateHz = [AAC_RATES_HZ, [], [], XHE_RATES_HZ][coding][rate];
  return {
    stream: head & 3,
    codec: rateHz === undefined ? undefined : coding === 0 ? 'AAC' : 'xHE-AAC',
    sbr: sbr === 1,
    mode: ['mono', 'parametric stereo', 'stereo', 'mono'][mode],
    rateHz: rateHz ?? 0,
    hasText: text === 1,
    config: bytes,
  };
}

function readApplication({ bytes }: Entity): number | undefined {
  const inPackets = bytes[0] >> 7;
  const isDab = (bytes[0] & 7) === 1;
  return isDab ? unpack({ spare: 5, id: 11 }, bytes, 8 + 8 * inPackets).id : undefined;
}

/** UTF-8, without the codes that are meant for a display. */
export const textOf = (bytes: Uint8Array): string =>
  new TextDecoder()
    .decode(bytes)
    .replace(/[\n\v]/g, ' ')
    .replace(/\p{Cc}/gu, '')
    .trim();

const empty = (): Configuration => ({ audio: [], applications: [] });

export class Directory {
  /** Entities fill it in. A reconfiguration replaces it, so frames still in the deinterleaver keep the old one. */
  configuration = empty();
  services: (Service | undefined)[] = [];
  utcMs: number | undefined;
  private coming = empty();

  describe(facts: ServiceFacts): void {
    const known = this.services[facts.shortId];
    const isSame = known?.id === undefined || known.id === facts.id;
    this.services[facts.shortId] = { ...(isSame && known), ...facts };
  }

  take(entity: Entity): void {
    const { type, head, bytes } = entity;
    const configuration = entity.next ? this.coming : this.configuration;
    const shortId = head >> 2;
    const note = (facts: Service): void => {
      this.services[shortId] = { ...this.services[shortId], ...facts };
    };
    if (type === TYPES.multiplex) configuration.multiplex = readMultiplex(entity);
    else if (type === TYPES.audio && bytes.length >= 2) configuration.audio[shortId] = readAudio(entity);
    else if (type === TYPES.application) configuration.applications[shortId] = readApplication(entity);
    else if (type === TYPES.label) note({ label: textOf(bytes) });
    else if (type === TYPES.language) {
      const [languageCode, country] = [bytes.subarray(0, 3), bytes.subarray(3, 5)].map(
        (code) => /^[a-z]+$/i.exec(textOf(code))?.[0],
      );
      note({ languageCode, country });
    } else if (type === TYPES.time && bytes.length >= 3) {
      const { day, hour, minute } = unpack(TIME, bytes);
      if (hour < 24 && minute < 60) this.utcMs = Date.UTC(1970, 0, 1 + (head << 13) + day - EPOCH_DAY, hour, minute);
    }
  }

  /** What was announced takes over; the rest stands until the SDC says otherwise. */
  reconfigure(): void {
    const [old, { multiplex, audio, applications }] = [this.configuration, this.coming];
    this.configuration = {
      multiplex: multiplex ?? old.multiplex,
      audio: Object.assign([...old.audio], audio),
      applications: Object.assign([...old.applications], applications),
    };
    this.coming = empty();
  }
}
