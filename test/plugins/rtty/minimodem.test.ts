import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { runEncoder, runPlugin } from 'skywave/sdk/testing';
import { describe, expect, test } from 'vitest';
import rtty from '../../../plugins/rtty/index.ts';
import { needPeer } from '../../support/needs.ts';
import { scratchFolder } from '../../support/scratch.ts';

const RATE_HZ = 48_000;
const RAW = ['-t', 'f32', '-r', String(RATE_HZ), '-c', '1'];
const BAUDOT = 'THE QUICK BROWN FOX, 1234567890 TIMES, JUMPS OVER 2 DOGS.';
const ASCII = 'The quick brown fox (#1) jumps over the lazy dog: 100 % {sure}.';

describe.each([
  ['5', 45.45, 170, 1.5],
  ['5', 50, 450, 1.5],
  ['5', 75, 850, 1],
  ['5', 100, 170, 2],
  ['7', 110, 170, 2],
  ['7', 45.45, 170, 1],
  ['8', 75, 425, 1],
  ['8', 300, 200, 1],
])('%s bits at %d Bd, %d Hz shift, %d stop bits', (bits, baud, shiftHz, stopBits) => {
  const message = bits === '5' ? BAUDOT : ASCII;
  const tones = ['--mark', 1500 + shiftHz / 2, '--space', 1500 - shiftHz / 2];
  const modem = ['--quiet', `-${bits}`, '--stopbits', stopBits, ...tones, baud].map(String);

  test('we read minimodem, told only the number of bits', async (context) => {
    needPeer(context, 'minimodem');
    needPeer(context, 'sox');
    const wav = join(scratchFolder(), 'theirs.wav');
    execFileSync('minimodem', ['--tx', '--samplerate', String(RATE_HZ), '-f', wav, ...modem], { input: message });
    const bytes = execFileSync('sox', ['-V1', wav, ...RAW, '-'], { maxBuffer: 1 << 26 });
    const recording = { kind: 'audio', rateHz: RATE_HZ, samples: new Float32Array(new Uint8Array(bytes).buffer) };
    expect((await runPlugin(rtty, recording, { settings: { bits } })).text).toBe(message);
  });

  test('minimodem reads us', (context) => {
    needPeer(context, 'minimodem');
    needPeer(context, 'sox');
    const wav = join(scratchFolder(), 'ours.wav');
    const { samples } = runEncoder(rtty, message, { rateHz: RATE_HZ, settings: { bits, baud, shiftHz, stopBits } });
    execFileSync('sox', ['-V1', ...RAW, '-', wav], { input: new Uint8Array(samples.buffer) });
    expect(execFileSync('minimodem', ['--rx', '-f', wav, ...modem], { encoding: 'utf8' })).toBe(message);
  });
});
