/** FAAD2's DRM build: AAC alone, and with no concealment of its own. */
import { type CodecOpener, loadKoffi, loadLibrary, type Sound, toSound } from './codec.ts';

const FILES = ['libfaad_drm.so.2', '/opt/homebrew/lib/libfaad_drm.2.dylib', '/usr/local/lib/libfaad_drm.2.dylib'];
/** The codec's channel modes, without SBR and with it. */
const CHANNEL_MODES: Record<string, number[]> = { mono: [1, 3], stereo: [2, 4], 'parametric stereo': [1, 5] };
const INFO_BYTES = 128;

/** Played backwards the last sound joins on without a click, and it dies away. */
function echoOf(last: Sound): Sound {
  const { samples, channels } = last;
  const reversed = samples.map((_, at) => samples[samples.length - channels - at + 2 * (at % channels)]);
  return { ...last, samples: reversed.map((value, at) => value * (1 - at / samples.length)) };
}

export const openFaad: CodecOpener = ({ codec, sbr, mode, rateHz }) => {
  const library = codec === 'AAC' ? loadLibrary('SKYWAVE_FAAD_LIBRARY', FILES) : undefined;
  if (!library) return undefined;
  const koffi = loadKoffi();
  const info = koffi.struct({
    read: 'unsigned long',
    samples: 'unsigned long',
    channels: 'uint8_t',
    error: 'uint8_t',
    rateHz: 'unsigned long',
  });
  const decodeFrame = library.func('void *NeAACDecDecode(void *, void *, void *, unsigned long)');
  const closeDecoder = library.func('void NeAACDecClose(void *)');
  const initialise = library.func('char NeAACDecInitDRM(_Inout_ void **, unsigned long, uint8_t)');
  // Initialising replaces the handle.
  const handles = [library.func('void *NeAACDecOpen()')()];
  if (initialise(handles, rateHz, CHANNEL_MODES[mode][Number(sbr)]) !== 0) return undefined;
  const infoBytes = Buffer.alloc(INFO_BYTES);
  let last: Sound | undefined;
  let wasLost = false;
  return {
    library: 'libfaad',
    decode(frame) {
      const pcm = frame && decodeFrame(handles[0], infoBytes, frame, frame.length);
      const facts = koffi.decode(infoBytes, info);
      if (!frame || facts.error !== 0) {
        if (last) last = wasLost ? { ...last, samples: new Float32Array(last.samples.length) } : echoOf(last);
        wasLost = true;
        return { good: false, sound: last };
      }
      if (!pcm || facts.samples === 0) return { good: true };
      last = toSound(koffi.decode(pcm, 'int16_t', facts.samples), facts.rateHz, facts.channels);
      if (last && wasLost) last.samples = last.samples.map((value, at, { length }) => (value * at) / length);
      wasLost = false;
      return { good: true, sound: last };
    },
    close: () => closeDecoder(handles[0]),
  };
};
