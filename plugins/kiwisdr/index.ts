/** A KiwiSDR: one channel of IQ from a shortwave receiver on the network, with GPS time. */
import { setTimeout } from 'node:timers/promises';
import { defineFrontEnd, type Radio, type Sink, setting, type Tuning, UsageError } from 'skywave/sdk';
import { utcMsOf } from './gps-time.ts';
import { frameOf, valuesOf } from './messages.ts';
import { refusalIn } from './refusals.ts';
import { hostOf, KiwiSocket } from './socket.ts';
import { checkWelcome, stayAway } from './stay-away.ts';

const GREETING_MS = 10_000;
const KEEPALIVE_MS = 1000;
const DEFAULT_SPAN_HZ = 30e6;
const PASSED_SHARE = 0.9;
/** An allowance for the receiver's queue, its filter and the frame that it is filling: four frames. */
const DELAY_SAMPLES = 2048;
/** After a longer skip in the sequence numbers, the count of lost samples is not trusted. */
const MAX_SKIPPED_FRAMES = 1000;

/** The next message. A refusal, which can come at any time, is thrown. */
type Read = () => Promise<Buffer>;

interface Receiver {
  nominalRateHz: number;
  /** The receiver measures its clock against GPS, so this differs a little from one visit to the next. */
  rateHz: number;
  /** The frequency on the air that the receiver's 0 Hz stands for, behind a converter. */
  offsetHz: number;
  spanHz: number;
  roundTripMs: number;
}

async function logIn(socket: KiwiSocket, read: Read): Promise<Receiver> {
  const told = new Map<string, number>();
  const askedMs = performance.now();
  let roundTripMs = 0;
  socket.set('auth t=kiwi p=');
  while (!told.has('audio_rate') || !told.has('sample_rate')) {
    for (const [name, value] of valuesOf(await read())) told.set(name, Number(value));
    if (told.has('badp')) roundTripMs ||= performance.now() - askedMs;
  }
  const { audio_rate, sample_rate, freq_offset = 0, bandwidth = DEFAULT_SPAN_HZ } = Object.fromEntries(told);
  const ratesAgree = audio_rate > 0 && Math.abs(sample_rate / audio_rate - 1) < 0.01;
  const hasRange = bandwidth > 0 && Number.isFinite(freq_offset + bandwidth);
  if (!ratesAgree || !hasRange) throw new Error("the receiver's description of itself makes no sense");
  return {
    nominalRateHz: audio_rate,
    rateHz: sample_rate,
    offsetHz: 1000 * freq_offset,
    spanHz: bandwidth,
    roundTripMs,
  };
}

async function pump(read: Read, sink: Sink): Promise<never> {
  for (let last: number | undefined; ; ) {
    const frame = frameOf(await read());
    if (!frame) continue;
    const { sequence, stamp, samples } = frame;
    // The first frame is left over from the channel's last listener.
    if (last !== undefined) {
      const skipped = sequence - last - 1;
      if (skipped > 0) sink.lost(skipped > MAX_SKIPPED_FRAMES ? undefined : (skipped * samples.length) / 2);
      await sink.push(samples, utcMsOf(stamp, Date.now()));
    }
    last = sequence;
  }
}

function radioOf(socket: KiwiSocket, read: Read, receiver: Receiver): Radio {
  const { nominalRateHz, rateHz, offsetHz, spanHz, roundTripMs } = receiver;
  const edgeHz = Math.round((PASSED_SHARE * nominalRateHz) / 2);
  let keepalive: NodeJS.Timeout | undefined;

  async function tune(centerHz: number): Promise<undefined> {
    socket.set(`mod=iq low_cut=${-edgeHz} high_cut=${edgeHz} freq=${((centerHz - offsetHz) / 1000).toFixed(3)}`);
  }
  async function configure({ gain }: Tuning['settings']): Promise<void> {
    const [agc, manualDb] = gain === 'auto' ? [1, 50] : [0, gain];
    socket.set(`agc=${agc} hang=0 thresh=-100 slope=6 decay=1000 manGain=${manualDb}`);
  }
  return {
    model: 'KiwiSDR',
    range: { lowHz: offsetHz, highHz: offsetHz + spanHz, usualHz: offsetHz + spanHz / 3 },
    ratesHz: [nominalRateHz],
    settings: {
      gain: setting.number({
        label: 'Gain',
        help: "This channel's alone. auto is the receiver's AGC.",
        unit: 'dB',
        min: 0,
        max: 120,
        integer: true,
        default: 'auto',
      }),
    },
    async start(tuning, sink) {
      if (tuning.rateHz !== nominalRateHz) {
        throw new UsageError(`it has no rate of ${tuning.rateHz}; it has ${nominalRateHz}`);
      }
      socket.set(`AR OK in=${nominalRateHz} out=44100`);
      await tune(tuning.centerHz);
      await configure(tuning.settings);
      for (const command of ['squelch=0 max=0', 'compression=0', 'ident_user=Skywave']) socket.set(command);
      keepalive = setInterval(() => socket.set('keepalive'), KEEPALIVE_MS);
      pump(read, sink).catch(sink.fail);
      return { rateHz, bandwidthHz: 2 * edgeHz, retuneDelayMs: roundTripMs + (1000 * DELAY_SAMPLES) / rateHz };
    },
    tune,
    configure,
    async close() {
      clearInterval(keepalive);
      await socket.close();
    },
  };
}

export default defineFrontEnd({
  id: 'kiwisdr',
  title: 'KiwiSDR',
  api: 1,
  usage: '://HOST[:PORT]',
  maxRetrySeconds: 300,
  async open(address) {
    const host = hostOf(address);
    checkWelcome(host);
    const socket = await KiwiSocket.open(host);
    let receiver: Receiver | undefined;
    async function read(): Promise<Buffer> {
      const message = await socket.read();
      const { cause, awayMinutes } = refusalIn(valuesOf(message), !!receiver) ?? {};
      if (cause) throw new Error(awayMinutes ? stayAway(host, cause, awayMinutes) : cause);
      return message;
    }
    try {
      const silent = 'it does not answer; it may be no KiwiSDR, or may have banned this address';
      const late = setTimeout(GREETING_MS, undefined, { ref: false }).then(() => Promise.reject(new Error(silent)));
      receiver = await Promise.race([logIn(socket, read), late]);
      return radioOf(socket, read, receiver);
    } catch (error) {
      await socket.close();
      throw error;
    }
  },
});
