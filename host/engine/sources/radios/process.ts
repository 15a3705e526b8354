import { type ChildProcess, fork } from 'node:child_process';
import type { Readable } from 'node:stream';
import { Failure } from '../../../common/errors.ts';
import { inPackage } from '../../../common/paths.ts';
import { ByteReader } from '../../../files/formats/bytes.ts';
import { faultFromThrown } from '../../plugins/fault.ts';
import type { InstalledFrontEnd } from '../../plugins/installed.ts';
import type { Thrown } from '../../plugins/thrown.ts';
import {
  type Answer,
  type Argument,
  type Arrival,
  type CallName,
  FORMATS,
  HEADER_BYTES,
  MAX_BODY_BYTES,
  type Message,
  PIPE_FD,
  padded,
} from './protocol.ts';

/** Some radios load their firmware as they open. */
const ANSWER_SECONDS = 30;
const CLOSE_MS = 2000;

/** The host's side of a front end's process. */
export class FrontEndProcess {
  onNote = (_: string): void => {};
  private readonly child: ChildProcess;
  private readonly reader: ByteReader;
  private readonly exited: Promise<string>;
  private readonly watchdog = setInterval(() => this.tick(), 1000);
  /** Counted in ticks and not by the clock, so that a host which has stalled does not blame the radio. */
  private patience = { ticks: Infinity, complaint: '' };
  private cause: Error | undefined;
  private loaded = false;

  constructor(private readonly frontEnd: InstalledFrontEnd) {
    const noise = process.env.SKYWAVE_DRIVER_LOG ? 2 : 'ignore';
    this.child = fork(inPackage('dist', 'front-end.js'), {
      stdio: ['ignore', noise, noise, 'pipe', 'ipc'],
      serialization: 'advanced',
      execArgv: [],
    });
    this.exited = new Promise((resolve) => {
      this.child.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
      this.child.on('error', ({ message }) => this.child.pid === undefined && resolve(message));
    });
    this.reader = ByteReader.ofStream(this.child.stdio[PIPE_FD] as Readable);
    this.send('load', { code: frontEnd.compiled.code, entry: frontEnd.compiled.entry });
  }

  /** Sends a call, whose answer comes from `next`. */
  send<Name extends CallName>(name: Name, argument: Argument<Name>): void {
    if (this.child.connected) this.child.send({ name, argument });
  }

  /** Makes a call and awaits its answer. Use it only while no samples are running. */
  async ask<Name extends CallName>(name: Name, argument: Argument<Name>): Promise<Answer<Name>> {
    this.send(name, argument);
    for (;;) {
      const item = await this.next(ANSWER_SECONDS, 'it has not answered');
      if (item.type === 'refusal') throw this.errorFor(item.thrown);
      if (item.type !== 'answer') continue;
      if (this.loaded) return item.value as Answer<Name>;
      this.loaded = true;
    }
  }

  /** Samples are valid until the next call. It rejects once the radio has gone, or has been silent too long. */
  async next(seconds: number, complaint: string): Promise<Arrival | Message> {
    this.patience = { ticks: seconds + 1, complaint: `${complaint} for ${seconds} s` };
    try {
      for (;;) {
        const item = await this.readFrame();
        if (item.type === 'failure') throw this.errorFor(item.thrown);
        if (item.type !== 'note') return item;
        this.onNote(item.text);
      }
    } finally {
      this.patience.ticks = Infinity;
    }
  }

  errorFor(thrown: Thrown): Error {
    // A plain `Error` is how a front end speaks to the user; any other kind is its own mistake.
    const plain = ['Error', 'threw'].includes(thrown.name);
    return plain ? new Failure(thrown.message) : faultFromThrown(thrown, this.frontEnd.compiled);
  }

  /** Resolves when the device is free. */
  async close(): Promise<void> {
    clearInterval(this.watchdog);
    this.cause ??= new Failure('it was closed');
    if (this.child.connected) this.child.disconnect();
    this.reader.close();
    const timer = setTimeout(() => this.child.kill('SIGKILL'), CLOSE_MS);
    await this.exited;
    clearTimeout(timer);
  }

  private async readFrame(): Promise<Arrival | Message> {
    const header = await this.read(HEADER_BYTES);
    const [length, Samples, early, arrivalMs, timeMs] = [
      header.readUInt32LE(0),
      FORMATS[header[4] - 1],
      !!header[5],
      header.readDoubleLE(8),
      header.readDoubleLE(16),
    ];
    if (length > MAX_BODY_BYTES) throw new Failure('its answer is too long');
    const body = await this.read(padded(length));
    if (!Samples) return JSON.parse(body.toString('utf8', 0, length));
    const samples = new Samples(body.buffer as ArrayBuffer, body.byteOffset, length / Samples.BYTES_PER_ELEMENT);
    return { type: 'samples', samples, arrivalMs, early, timeMs };
  }

  private async read(count: number): Promise<Buffer> {
    const bytes = await this.reader.read(count).catch(() => undefined);
    if (bytes?.length === count && !this.cause) return bytes;
    throw (
      this.cause ??
      new Failure(`its driver has crashed (${await this.exited}); SKYWAVE_DRIVER_LOG=1 shows what it says`)
    );
  }

  private tick(): void {
    if (--this.patience.ticks > 0) return;
    this.cause ??= new Failure(this.patience.complaint);
    this.close();
  }
}
