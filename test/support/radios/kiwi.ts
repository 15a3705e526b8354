/** A KiwiSDR on the loopback. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';

export async function startWebSockets(serve) {
  const server = createServer();
  const sockets = new WebSocketServer({ server }).on('connection', serve);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets.clients) socket.terminate();
  });
  return { address: `127.0.0.1:${server.address().port}`, sockets: sockets.clients };
}

/** In the receiver's order: its rate may come before the login is answered. */
export const kiwiGreeting = ({ rateHz = 12_001.135, offsetKhz = 0 } = {}) => [
  `MSG sample_rate=${rateHz.toFixed(6)}`,
  'MSG badp=0',
  `MSG version_maj=1 version_min=800 freq_offset=${offsetKhz.toFixed(3)}`,
  'MSG load_cfg=%7b%22down%22%3a%201%7d',
  'MSG center_freq=15000000 bandwidth=30000000 adc_clk_nom=66666600',
  `MSG audio_init=0 audio_rate=${250 * Math.round(rateHz / 250)}`,
];

export function kiwiFrame(sequence: number, values: ArrayLike<number>, { age = 1, seconds = 0, nanoseconds = 0 } = {}) {
  const header = Buffer.alloc(20);
  header.write('SND\x08');
  header.writeUInt32LE(sequence, 4);
  header.writeUInt16BE(540, 8);
  header[10] = age;
  header.writeUInt32LE(seconds, 12);
  header.writeUInt32LE(nanoseconds, 16);
  return Buffer.concat([header, Buffer.from(Int16Array.from(values).buffer).swap16()]);
}

/** A receiver sends no samples until it has had each of these. */
const NEEDED = [
  /^SET AR OK in=\d+ out=\d+$/,
  /^SET mod=iq low_cut=-\d+ high_cut=\d+ freq=[\d.]+$/,
  /^SET agc=[01] hang=\d thresh=-\d+ slope=\d+ decay=\d+ manGain=\d+$/,
];

/** `stream(send, visit)` is called once a visitor has set the channel up. */
export async function startKiwi(stream, greeting = kiwiGreeting()) {
  const visits = [];
  const { address, sockets } = await startWebSockets((socket, { url }) => {
    const visit = { url, commands: [], centerHz: 0, closeCode: undefined };
    visits.push(visit);
    const send = (message) => socket.send(Buffer.from(message));
    const isSetUp = () => NEEDED.every((form) => visit.commands.some((command) => form.test(command)));
    socket.on('close', (code) => Object.assign(visit, { closeCode: code }));
    socket.on('message', (bytes) => {
      const [command, wasSetUp] = [`${bytes}`, isSetUp()];
      if (visit.commands.push(command) === 1) {
        if (command === 'SET auth t=kiwi p=') greeting.forEach(send);
        else socket.terminate();
      }
      visit.centerHz = 1000 * /freq=(\S+)/.exec(command)?.[1] || visit.centerHz;
      if (!wasSetUp && isSetUp()) stream(send, visit);
    });
  });
  return { address, source: `kiwisdr://${address}`, visits, sockets };
}

/** A stream, in real time, of one carrier at `hz` on the receiver's own scale. */
export const kiwiCarrier =
  (hz: number, rateHz = 12_001.135) =>
  (send, visit) => {
    let [phase, sequence] = [0, 0];
    const timer = setInterval(() => {
      if (visit.closeCode) return clearInterval(timer);
      const values = Array.from({ length: 512 }).flatMap(() => {
        phase += (2 * Math.PI * (hz - visit.centerHz)) / rateHz;
        return [8000 * Math.cos(phase), 8000 * Math.sin(phase)];
      });
      send(kiwiFrame(++sequence, values, { age: 255 }));
    }, 512_000 / rateHz);
  };
