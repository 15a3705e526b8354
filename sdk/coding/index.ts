/** `skywave/sdk/coding`: from bits to frames and text, and back. Every name here is kept for good. */

export { BAUDOT, BAUDOT_ALPHABETS, type BaudotAlphabet, BaudotDecoder, encodeBaudot } from './baudot.ts';
export { type BitOrder, BitReader, BitWriter, packBits, parityOf, sliceBits, unpackBits } from './bits.ts';
export { type Bulletin, BulletinFramer } from './bulletin-framer.ts';
export { BulletinRepeats } from './bulletin-repeats.ts';
export { BytePrinter } from './byte-printer.ts';
export { ConvolutionalCode } from './convolutional.ts';
export { Crc, type CrcOptions } from './crc.ts';
export { HammingCode } from './hamming.ts';
export { encodeHdlc, HdlcDecoder, type HdlcFrame } from './hdlc.ts';
export { ConvolutionalInterleaver, deinterleave, interleave } from './interleavers.ts';
export {
  DifferentialDecoder,
  DifferentialEncoder,
  ManchesterDecoder,
  ManchesterEncoder,
  NrziDecoder,
  NrziEncoder,
} from './line-codes.ts';
export { ReedSolomon } from './reed-solomon.ts';
export { AdditiveScrambler, SelfSyncDescrambler, SelfSyncScrambler } from './scramblers.ts';
export { SyncCorrelator, type SyncMatch } from './sync-correlator.ts';
export { Transcript } from './transcript.ts';
