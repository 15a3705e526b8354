/** The `auxi` chunk, in which SDR programs note a WAV file's centre and time. */
import type { Circumstances } from './stream.ts';
import { utcMs } from './time.ts';

/** SDR Console's form: XML in UTF-16. */
function readXml(xml: string): Circumstances {
  const positive = (name: string): number | undefined =>
    Number(new RegExp(`\\b${name}="(\\d{1,11})"`).exec(xml)?.[1]) || undefined;
  const seconds = positive('UTCSeconds');
  return { centerHz: positive('RadioCenterFreq'), startMs: seconds && 1000 * seconds };
}

export function readAuxi(body: Buffer): Circumstances {
  if (body.toString('utf16le', 0, 4) === '<?') return readXml(body.toString('utf16le'));
  if (body.length < 36) return {};
  const [year, month, , day, hour, minute, second, ms] = Array.from({ length: 8 }, (_, n) => body.readUInt16LE(2 * n));
  const wholeMs = utcMs([year, month, day, hour, minute, second]);
  return { centerHz: body.readUInt32LE(32) || undefined, startMs: wholeMs && wholeMs + (ms % 1000) };
}
