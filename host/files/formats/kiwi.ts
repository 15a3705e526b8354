/** KiwiSDR's GPS stamps, which give the true rate where the header has a round one. */

const STAMP_BYTES = 10;
const WEEK_SECONDS = 604_800;
/** The first stamps may be left over from before the recording. */
const STALE_STAMPS = 2;
const MIN_SPAN_SECONDS = 1;
const MAX_ERROR = 1e-3;

/** `chunks` begins with a chunk's header. Without stamps that agree with `nominalHz`, that stands. */
export function rateFromStamps(chunks: Buffer, frameBytes: number, nominalHz: number): number {
  const stamps: { seconds: number; frames: number }[] = [];
  for (let at = 0, frames = 0; at + 8 + STAMP_BYTES <= chunks.length; at += 8 + chunks.readUInt32LE(at + 4)) {
    const id = chunks.toString('latin1', at, at + 4);
    if (id === 'data') frames += chunks.readUInt32LE(at + 4) / frameBytes;
    else if (id !== 'kiwi') break;
    else stamps.push({ seconds: chunks.readUInt32LE(at + 10) + chunks.readUInt32LE(at + 14) / 1e9, frames });
  }
  const [first, last] = [stamps[STALE_STAMPS], stamps[stamps.length - 1]];
  if (!first) return nominalHz;
  const spanSeconds = (last.seconds - first.seconds + WEEK_SECONDS) % WEEK_SECONDS;
  const rateHz = Number(((last.frames - first.frames) / spanSeconds).toFixed(3));
  return spanSeconds >= MIN_SPAN_SECONDS && Math.abs(rateHz / nominalHz - 1) < MAX_ERROR ? rateHz : nominalHz;
}
