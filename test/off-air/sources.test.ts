/** One off-air signal through every front end. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Resampler } from '../../sdk/index.ts';
import { cu8Band } from '../support/band.ts';
import { skywave } from '../support/cli.ts';
import { corpusCase, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';
import { alsaCard } from '../support/radios/card.ts';
import { fakeDongle } from '../support/radios/dongle.ts';
import { inPieces, spyMessage, startRtlTcp, startSpyServer } from '../support/radios/servers.ts';
import { soapyRadio } from '../support/radios/soapy.ts';
import { interleave, s16Bytes } from '../support/recordings.ts';
import { scratchFolder } from '../support/scratch.ts';

const NAME = 'rtty/dwd-ddk-cq.wav';
const SECONDS = 24;
const LISTEN = ['--headless', '--json', '--duration', `${SECONDS}`];
const TUNED = ['--rate', '250k', '--center', '50M', '--load', 'rtty@50.04M', ...LISTEN];

let prepared: object | undefined;
/** The signal, 40 kHz up in 250 kS/s, and what is read from that as a file. */
async function prepare(context) {
  needCorpus(context);
  if (prepared) return prepared;
  const recording = await readCorpus(NAME);
  const signal = { recording, centerHz: corpusCase(NAME).signal.centre_hz, offsetHz: 40_000 };
  const cu8 = Buffer.concat([...cu8Band(250_000, SECONDS + 1, [signal])]);
  const path = join(scratchFolder(), 'band.cu8');
  writeFileSync(path, cu8);
  const text = (await skywave(['listen', path, ...TUNED])).textOf();
  expect(text).toMatch(/CQ CQ CQ DE DDK2 DDH7 DDK9\s+FREQUENCIES {3}4583 KHZ {3}7646 KHZ {3}10100.8 KHZ\s+RYRY/);
  prepared = { recording, cu8, text };
  return prepared;
}

function expectRead(run, text: string, frequencyHz = 50_040_000) {
  expect(run.code, run.stderr).toBe(0);
  expect(run.textOf()).toBe(text);
  for (const event of run.events.filter(({ type }) => type === 'text')) {
    expect(Math.abs(event.frequencyHz - frequencyHz)).toBeLessThan(20);
  }
}

test('standard input', async (context) => {
  const { cu8, text } = await prepare(context);
  expectRead(await skywave(['listen', '-', '--format', 'cu8', ...TUNED], { input: cu8 }), text);
});

test('rtl_tcp, in pieces that end between I and Q', async (context) => {
  const { cu8, text } = await prepare(context);
  const server = await startRtlTcp(() => inPieces(cu8, 9999), { realTime: false });
  const run = await skywave(['listen', server.source, ...TUNED]);
  expectRead(run, text);
  expect(server.tuning).toEqual({ centerHz: 50e6, rateHz: 250_000 });
  expect(Math.abs(Date.parse(run.events[0].time) - Date.now())).toBeLessThan(120_000);
});

test('SpyServer, whose gain changes from block to block', async (context) => {
  const { cu8, text } = await prepare(context);
  const server = await startSpyServer(function* () {
    for (const [at, piece] of [...inPieces(cu8, 8192)].entries()) {
      const gainDb = at % 2 ? 6 : 0;
      const samples = Float32Array.from(piece, (byte) => ((byte - 127.5) / 128) * 10 ** (gainDb / 20));
      yield spyMessage(101, s16Bytes(samples), at, gainDb);
    }
  });
  expectRead(await skywave(['listen', server.source, ...TUNED]), text);
  expect(Object.fromEntries(server.settings)).toMatchObject({ 0: 1, 100: 2, 101: 50e6, 102: 2 });
});

test('libSoapySDR, whose chatter reaches nobody', async (context) => {
  const { cu8, text } = await prepare(context);
  const radio = soapyRadio(context, cu8);
  const run = await skywave(['listen', 'soapy', ...TUNED], radio);
  expectRead(run, text);
  expect(run.stderr).not.toContain('chatter');
  expect(radio.log()).toEqual(['agc 1', 'frequency 50000000', 'format CS16', 'closed']);
});

test('webrtlsdr, on a fake device', async (context) => {
  const { cu8, text } = await prepare(context);
  expectRead(await skywave(['listen', 'rtlsdr', ...TUNED], fakeDongle(cu8, { speed: 12 })), text);
});

test("PortAudio, with a transceiver's sound and with stereo IQ", async (context) => {
  const { recording, cu8, text } = await prepare(context);
  const toCard = (kind, inputRateHz, samples) =>
    new Resampler({ kind, inputRateHz, outputRateHz: 96_000 }).process(samples);
  const sound = toCard('audio', recording.rateHz, recording.samples);
  const card = ['listen', 'soundcard:test radio', '--rate', '96k', ...LISTEN];
  const heard = await skywave([...card, '--load', 'rtty@1977'], alsaCard(context, s16Bytes(interleave(sound, sound))));
  expectRead(heard, text, 1977);
  expect(heard.stderr).not.toMatch(/ALSA|PortAudio/);

  const band = Float32Array.from(cu8, (byte) => (byte - 127.5) / 128);
  const iq = new Resampler({ kind: 'iq', inputRateHz: 250_000, outputRateHz: 96_000, passHz: 42_000 }).process(band);
  expectRead(
    await skywave([...card, '--iq', '--center', '50M', '--load', 'rtty@50.04M'], alsaCard(context, s16Bytes(iq))),
    text,
  );
});
