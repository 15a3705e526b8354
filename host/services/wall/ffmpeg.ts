/** ffmpeg between the wall and the protocols that browsers do not speak. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, setPriority } from 'node:os';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { Failure } from '../../common/errors.ts';
import { networkCauseOf } from '../../common/network-errors.ts';
import { FFMPEG_ADVICE } from '../../files/formats/ffmpeg.ts';
import type { LiveSettings } from '../station/settings/model.ts';

/** A server that says nothing for this long is dead. */
export const SILENT_MS = 15_000;

export const H264 = '-c:v libx264 -preset ultrafast -tune zerolatency -pix_fmt yuv420p -threads 1'.split(' ');

/** Format and protocols are named, so that a server cannot send a playlist and have files or other addresses read. */
export function optionsFor({ server, user, password, key }: LiveSettings): [options: string[], address: string] {
  const url = new URL(server);
  const limitUs = `${1000 * SILENT_MS}`;
  const only = (format: string, protocols: string): string[] => ['-f', format, '-protocol_whitelist', protocols];
  if (url.protocol === 'srt:') {
    const secrets = [password ? ['-passphrase', password] : [], key ? ['-srt_streamid', key] : []].flat();
    return [[...only('mpegts', 'srt'), '-rw_timeout', limitUs, ...secrets], url.href];
  }
  Object.assign(url, { username: encodeURIComponent(user ?? ''), password: encodeURIComponent(password ?? '') });
  if (url.protocol.startsWith('rtsp'))
    return [[...only('rtsp', 'tcp,tls'), '-rtsp_transport', 'tcp', '-timeout', limitUs], url.href];
  const app = key ? ['-rtmp_app', url.pathname.replace(/^\/|\/$/g, '') + url.search, '-rtmp_playpath', key] : [];
  return [[...only('flv', 'rtmp,rtmps,tcp,tls'), '-rw_timeout', limitUs, ...app], url.href];
}

export interface Running {
  stdin: Writable;
  stdout: Readable;
  /** Once both ends are open, gives the input's video codec. Rejects if it ends before. */
  opened: Promise<string | undefined>;
  /** Always rejects, with the cause. */
  ended: Promise<never>;
}

/** ffmpeg runs at a lower priority than the decoders. Its pipes end it if this process is killed. */
export async function startFfmpeg(args: string[], account: LiveSettings, signal: AbortSignal): Promise<Running> {
  const child = spawn('ffmpeg', ['-hide_banner', '-nostdin', '-nostats', '-loglevel', 'level+info', ...args], {
    signal,
    killSignal: 'SIGKILL',
  });
  child.stdin.on('error', () => {});
  await once(
    child.on('error', () => {}),
    'spawn',
  ).catch(() => {
    throw new Failure(`this needs ffmpeg on the machine that Skywave runs on. Install that: ${FFMPEG_ADVICE}`);
  });
  let [complaint, codec]: (string | undefined)[] = [];
  const lines = createInterface(child.stderr);
  const ended = new Promise<never>((_, reject) =>
    lines.on('close', () => reject(new Failure(complaint ?? 'the stream has ended'))),
  );
  const opened = new Promise<string | undefined>((resolve, reject) => {
    ended.catch(reject);
    lines.on('line', (line) => {
      codec ??= /Stream #0.*: Video: (\w+)/.exec(line)?.[1];
      if (line.includes('Output #0')) resolve(codec);
      const said = /\[(?:error|fatal)\] (.*\w.*)/.exec(line)?.[1];
      if (said && !/^Conversion failed/.test(said))
        complaint = `ffmpeg says: ${networkCauseOf(said.replace(/\w+:\/\/\S+ ?/g, ''), [account.password, account.key])}`;
    });
  });
  opened.catch(() => {});
  try {
    setPriority(child.pid as number, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has ended already.
  }
  return { stdin: child.stdin, stdout: child.stdout, opened, ended };
}
