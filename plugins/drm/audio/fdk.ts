/** Fraunhofer's libfdk-aac: AAC with SBR and parametric stereo, and xHE-AAC. It conceals lost frames itself. */
import { type CodecOpener, loadKoffi, loadLibrary, toSound } from './codec.ts';

const FILES = [
  'libfdk-aac.so.2',
  'libfdk-aac.2.dylib',
  '/opt/homebrew/lib/libfdk-aac.2.dylib',
  '/usr/local/lib/libfdk-aac.2.dylib',
  'libfdk-aac-2.dll',
];
const DRM_TRANSPORT = 12;
const CONCEAL = 1;
const CLEAR_BUFFER = 0x603;
const INPUT_BYTES = 8192;
const OUTPUT_SAMPLES = 16_384;

export const openFdk: CodecOpener = ({ config }) => {
  const library = loadLibrary('SKYWAVE_FDK_LIBRARY', FILES);
  if (!library) return undefined;
  const koffi = loadKoffi();
  const configure = library.func('int aacDecoder_ConfigRaw(void *, void *, void *)');
  const setParameter = library.func('int aacDecoder_SetParam(void *, int, int)');
  const fill = library.func('int aacDecoder_Fill(void *, void *, void *, void *)');
  const decodeFrame = library.func('int aacDecoder_DecodeFrame(void *, void *, int, uint32_t)');
  const streamInfo = library.func('void *aacDecoder_GetStreamInfo(void *)');
  const closeDecoder = library.func('void aacDecoder_Close(void *)');
  const handle = library.func('void *aacDecoder_Open(int, uint32_t)')(DRM_TRANSPORT, 1);
  if (!handle) return undefined;

  // The library takes lists of buffers, and so needs an address that stays put.
  const input = Buffer.alloc(INPUT_BYTES);
  const addresses = BigUint64Array.of(koffi.address(input));
  const output = new Int16Array(OUTPUT_SAMPLES);
  input.set(config);
  if (configure(handle, addresses, Uint32Array.of(config.length)) !== 0) return void closeDecoder(handle);
  return {
    library: 'libfdk-aac',
    decode(frame) {
      if (frame) {
        input.set(frame);
        // A damaged frame may have left some of its bytes behind.
        setParameter(handle, CLEAR_BUFFER, 1);
        fill(handle, addresses, Uint32Array.of(frame.length), Uint32Array.of(frame.length));
      }
      let result: number = decodeFrame(handle, output, OUTPUT_SAMPLES, frame ? 0 : CONCEAL);
      const good = frame !== undefined && result === 0;
      const hasOutput = (): boolean => result === 0 || result >> 12 === 4;
      if (!hasOutput()) result = decodeFrame(handle, output, OUTPUT_SAMPLES, CONCEAL);
      const [rateHz, length, channels] = koffi.decode(streamInfo(handle), 'int32_t', 3);
      return {
        good,
        sound: hasOutput() ? toSound(output.subarray(0, length * channels), rateHz, channels) : undefined,
      };
    },
    close: () => closeDecoder(handle),
  };
};
