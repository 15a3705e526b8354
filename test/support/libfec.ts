/** Phil Karn's libfec, as an independent encoder and as the peer for speed. */
import koffi from 'koffi';

const TAIL_STEPS = 6;

export function openLibfec() {
  const library = koffi.load('libfec.so.0');
  const call = (declaration: string) => library.func(declaration);
  const create = call('void *create_viterbi27(int bits)');
  const start = call('int init_viterbi27(void *decoder, int state)');
  const update = call('int update_viterbi27_blk(void *decoder, uint8_t *symbols, int steps)');
  const traceBack = call(
    'int chainback_viterbi27(void *decoder, uint8_t *bytes, unsigned int bits, unsigned int state)',
  );
  const encodeRs = call('void encode_rs_8(uint8_t *data, uint8_t *parity, int padding)');
  const decodeRs = call('int decode_rs_8(uint8_t *block, int *erasures, int count, int padding)');
  return {
    /** For blocks of this many bits. Its generators are 0o133 and 0o171, and a symbol is 255 for a sure one. */
    viterbi(bits: number): (symbols: Uint8Array) => Uint8Array {
      const decoder = create(bits);
      return (symbols) => {
        const bytes = new Uint8Array(Math.ceil(bits / 8));
        start(decoder, 0);
        update(decoder, symbols, bits + TAIL_STEPS);
        traceBack(decoder, bytes, bits, 0);
        return bytes;
      };
    },
    /** The (255, 223) code of CCSDS, which `CCSDS` describes. */
    parityOf(data: Uint8Array): Uint8Array {
      const parity = new Uint8Array(32);
      encodeRs(data, parity, 223 - data.length);
      return parity;
    },
    mend: (block: Uint8Array): number => decodeRs(block, null, 0, 255 - block.length),
  };
}

export const CCSDS = { parityBytes: 32, polynomial: 0x187, firstRoot: 112, rootStep: 11 };
