/** A broker of one's own on the loopback, for the benchmark and the tests. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';

export async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Set up as docs/sites.md advises. Gives what stops it, and has its process id. */
export async function runMosquitto(
  folder: string,
  port: number,
  access = 'allow_anonymous true',
): Promise<(() => Promise<unknown>) & { pid?: number }> {
  const path = join(folder, 'mosquitto.conf');
  const lines = [
    `user ${userInfo().username}`,
    `listener ${port} 127.0.0.1`,
    access,
    'persistence true',
    `persistence_location ${folder}/`,
    'max_queued_messages 1000000',
    'set_tcp_nodelay true',
  ];
  writeFileSync(path, `${lines.join('\n')}\n`);
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn('mosquitto', ['-c', path], { env, stdio: ['ignore', 'ignore', 'pipe'] });
  const exited = once(child, 'exit');
  let said = '';
  await new Promise<void>((resolve, reject) => {
    child.stderr.on('data', (text) => {
      said += text;
      if (said.includes(' running')) resolve();
    });
    exited.then(() => reject(new Error(`mosquitto has ended: ${said}`)), reject);
  });
  const stop = (): Promise<unknown> => {
    child.kill('SIGTERM');
    return exited;
  };
  return Object.assign(stop, { pid: child.pid });
}
