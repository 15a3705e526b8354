/** WSJT-X's UDP messages (schema 2), as mapping and logging programs read them. Each band is a client of its own. */

import { UdpSender } from 'skywave/sdk';
import type { TimedDecode } from './decode.ts';
import type { ContactStatus } from './sequencer.ts';

import { MAGIC, readCommand, type WsjtxCommand } from './wsjtx-commands.ts';

const SCHEMA = 2;
const TYPES = { heartbeat: 0, status: 1, decode: 2, close: 6 };
const NOT_APPLICABLE = 0xffffffff;
const HEARTBEAT_SECONDS = 15;
const DEFAULT_OFFSET_HZ = 1500;
export const DAY_MS = 86_400_000;

export interface OwnStation {
  mode: TimedDecode['mode'];
  call: string;
  locator: string;
  dialsHz: readonly number[];
}

/** Big-endian. A negative value goes as two's complement. */
function integer(bytes: number, value: number): Buffer {
  const whole = Buffer.alloc(8);
  whole.writeBigInt64BE(BigInt(Math.round(value)));
  return whole.subarray(8 - bytes);
}

const u32 = (value: number): Buffer => integer(4, value);
const flags = (...values: boolean[]): Buffer => Buffer.from(values.map(Number));
const strings = (...texts: string[]): Buffer =>
  Buffer.concat(texts.flatMap((text) => [u32(Buffer.byteLength(text)), Buffer.from(text)]));

function double(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(value);
  return bytes;
}

export class WsjtxOutput {
  private readonly sender: UdpSender;
  private readonly ids: string[];
  private beatSeconds = -Infinity;
  private working: ContactStatus | undefined;

  constructor(
    address: string,
    private readonly station: OwnStation,
    /** False marks each message as replayed, which keeps other programs from passing it on as a spot. */
    private readonly live: boolean,
  ) {
    this.sender = new UdpSender(address, "WSJT-X's messages");
    // Readers tell clients apart by this alone, and there may be several instances.
    this.ids = station.dialsHz.map((hz) => `Skywave ${station.mode}${hz ? ` ${hz / 1000}` : ''}`);
  }

  /** Programs answer to the port that the messages come from. A command for another client is passed over. */
  onCommand(obey: (command: WsjtxCommand, channel: number, senderAddress: string) => void): void {
    this.sender.onReply((datagram, senderAddress) => {
      const command = readCommand(datagram);
      if (command && this.ids.includes(command.id)) obey(command, this.ids.indexOf(command.id), senderAddress);
    });
  }

  showContact(working: ContactStatus | undefined): void {
    if (JSON.stringify(working) === JSON.stringify(this.working)) return;
    this.working = working;
    this.sender.send(...this.station.dialsHz.map((dialHz, channel) => this.status(channel, dialHz, false)));
  }

  tick(seconds: number): void {
    if (seconds < this.beatSeconds + HEARTBEAT_SECONDS) return;
    this.beatSeconds = seconds;
    for (const [channel, dialHz] of this.station.dialsHz.entries()) {
      this.sender.send(
        this.datagram('heartbeat', channel, u32(SCHEMA), strings('Skywave', '')),
        this.status(channel, dialHz, false),
      );
    }
  }

  /** A decode has no dial in it, so each run of them comes between two statuses that have. */
  report(decodes: readonly TimedDecode[]): void {
    for (const [channel, dialHz] of this.station.dialsHz.entries()) {
      const own = decodes.filter((decode) => decode.channel === channel);
      const run = own.flatMap((decode, at) => [
        ...(decode.dialHz === own[at - 1]?.dialHz ? [] : [this.status(channel, decode.dialHz, true)]),
        this.decode(decode),
      ]);
      if (run.length > 0) this.sender.send(...run, this.status(channel, dialHz, false));
    }
  }

  close(): Promise<void> {
    this.sender.send(...this.ids.map((_, channel) => this.datagram('close', channel)));
    return this.sender.close();
  }

  private datagram(type: keyof typeof TYPES, channel: number, ...fields: Buffer[]): Buffer {
    return Buffer.concat([u32(MAGIC), u32(SCHEMA), u32(TYPES[type]), strings(this.ids[channel]), ...fields]);
  }

  private status(channel: number, dialHz: number, decoding: boolean): Buffer {
    const { mode, call, locator } = this.station;
    const contact = this.working?.channel === channel ? this.working : undefined;
    const working = [
      integer(8, Math.max(0, dialHz)),
      strings(mode, contact?.call ?? '', contact?.report ?? '', mode),
      flags(!!contact, !!contact?.sending, decoding),
      u32(DEFAULT_OFFSET_HZ),
      u32(contact?.sendHz ?? DEFAULT_OFFSET_HZ),
    ];
    const [watchdog, submode, fastAndSpecial] = [flags(false), strings(''), flags(false, false)];
    const rest = [u32(NOT_APPLICABLE), u32(NOT_APPLICABLE), strings('Default', contact?.text ?? '')];
    return this.datagram(
      'status',
      channel,
      ...working,
      strings(call, locator, contact?.locator ?? ''),
      watchdog,
      submode,
      fastAndSpecial,
      ...rest,
    );
  }

  private decode({ channel, slotMs, snrDb, dtSeconds, audioHz, mode, text, doubtful, mirrored }: TimedDecode): Buffer {
    const numbers = [u32(slotMs % DAY_MS), u32(snrDb), double(dtSeconds), u32(audioHz)];
    const words = strings(mode === 'FT8' ? '~' : '+', text);
    // A listener may spot what is not marked as replayed, and a mirrored signal's frequency is not the one on the air.
    return this.datagram('decode', channel, flags(true), ...numbers, words, flags(doubtful, !this.live || mirrored));
  }
}
