/** Network radios on the loopback, which play what a test gives them. */
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { Connection } from '../../../sdk/index.ts';

/** `serve` gets each client. The result can be stopped, and started again on its port. */
export async function startServer(serve) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    serve(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const stop = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(stop);
  return { address: `127.0.0.1:${port}`, stop, restart: () => once(server.listen(port, '127.0.0.1'), 'listening') };
}

/** Resolves when a server in this process has taken its next connection, which is later than the client learns of it. */
export const nextAccepted = () =>
  new Promise((resolve) => {
    subscribe('net.server.socket', function take() {
      unsubscribe('net.server.socket', take);
      resolve();
    });
  });

/** Sends pieces as fast as they are taken, or each at its time if `secondsOf` tells how long it is. */
async function send(socket, pieces, secondsOf?) {
  let dueMs = performance.now();
  for (const piece of pieces) {
    dueMs += 1000 * (secondsOf?.(piece) ?? 0);
    if (secondsOf) await setTimeout(dueMs - performance.now());
    if (socket.destroyed) return;
    await new Promise((resolve) => socket.write(piece, resolve));
  }
}

function onCommands(socket, lengthOf, obey) {
  let rest = Buffer.alloc(0);
  socket.on('data', (bytes) => {
    for (rest = Buffer.concat([rest, bytes]); rest.length >= lengthOf(rest); rest = rest.subarray(lengthOf(rest)))
      obey(rest);
  });
}

export function* inPieces(bytes: Uint8Array, length: number) {
  for (let at = 0; at < bytes.length; at += length) yield bytes.subarray(at, at + length);
}

/** Tones on the air, `[hz, amplitude]`, as cu8 in pieces of 20 ms from a dongle that is tuned as `tuning` says. */
export function* tonesOnAir(tuning, ...tones) {
  const phases = tones.map(() => 0);
  for (let seed = 1; ; ) {
    const piece = new Uint8Array(2 * Math.round(tuning.rateHz / 50));
    const steps = tones.map(([hz]) => (2 * Math.PI * (hz - tuning.centerHz)) / tuning.rateHz);
    for (let n = 0; n < piece.length; n += 2) {
      let [i, q] = [0, 0];
      for (const [at, step] of steps.entries()) {
        if (Math.abs(step) > Math.PI) continue;
        phases[at] += step;
        i += tones[at][1] * Math.cos(phases[at]);
        q += tones[at][1] * Math.sin(phases[at]);
      }
      seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
      piece[n] = 127 + 127 * i + 2 * ((seed >>> 24) / 256);
      piece[n + 1] = 127 + 127 * q + 2 * (((seed >>> 16) & 255) / 256);
    }
    yield piece;
  }
}

/** `samples(tuning)` gives the bytes for one client, once it has tuned. */
export async function startRtlTcp(samples, { realTime = true, tuner = 5 } = {}) {
  const tuning = { centerHz: 0, rateHz: 0 };
  const commands = [];
  const server = await startServer((socket) => {
    socket.write(Buffer.from([...Buffer.from('RTL0'), 0, 0, 0, tuner, 0, 0, 0, 29]));
    let running = false;
    onCommands(
      socket,
      () => 5,
      (command) => {
        const [code, value] = [command[0], command.readUInt32BE(1)];
        commands.push([code, value]);
        if (code === 2) tuning.rateHz = value;
        if (code !== 1) return;
        tuning.centerHz = value;
        if (!running) send(socket, samples(tuning), realTime ? (piece) => piece.length / 2 / tuning.rateHz : undefined);
        running = true;
      },
    );
  });
  return { ...server, source: `rtl_tcp://${server.address}`, tuning, commands };
}

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

export const spyMessage = (type: number, body: Buffer, sequence = 0, gainDb = 0) =>
  Buffer.concat([words(0x020006a4, type | (gainDb << 16), type >= 100 ? 1 : 0, sequence, body.length), body]);

/** An Airspy HF+ of 1 MS/s with five steps of decimation. */
export const spyGreeting = (inControl = 1) =>
  Buffer.concat([
    spyMessage(0, words(2, 77, 1_000_000, 800_000, 5, 1, 8, 0, 260e6, 16, 0, 0)),
    spyMessage(1, words(inControl, 3, 7e6, 7e6, 7e6, 6.7e6, 7.3e6, 6.7e6, 7.3e6)),
  ]);

/** `messages(settings)` is what it streams. */
export async function startSpyServer(messages, { inControl = 1, secondsOf = undefined } = {}) {
  const settings = new Map();
  const server = await startServer((socket) =>
    onCommands(
      socket,
      (bytes) => (bytes.length < 8 ? 8 : 8 + bytes.readUInt32LE(4)),
      (command) => {
        if (command.readUInt32LE(0) === 0) {
          socket.write(spyGreeting(inControl));
          return;
        }
        const [name, value] = [command.readUInt32LE(8), command.readUInt32LE(12)];
        settings.set(name, value);
        if (name === 1 && value === 1) send(socket, messages(settings), secondsOf);
      },
    ),
  );
  return { ...server, source: `spyserver://${server.address}`, settings };
}

/** A client of a line protocol: `ask` sends a line, and gives so many back. */
export async function openLines(address: string) {
  const connection = await Connection.open(address, 0, '');
  onTestFinished(() => connection.close());
  return async (line: string, count = 1) => {
    connection.write(`${line}\n`);
    const lines = [];
    while (lines.length < count) lines.push(await connection.readLine());
    return lines.join('\n');
  };
}
