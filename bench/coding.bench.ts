/** The SDK's Viterbi and Reed-Solomon decoders beside libfec's, on the same noisy blocks. */
import { ConvolutionalCode, clamp, packBits, ReedSolomon } from '../sdk/index.ts';
import { Random } from '../sdk/testing/index.ts';
import { CCSDS, openLibfec } from '../test/support/libfec.ts';
import { cpuSeconds, goal, table } from './measure.ts';

const BLOCK_BITS = 8192;
const BLOCKS = 64;
const ROUNDS = 5;
const NOISE_DEVIATION = 0.55;
const libfec = openLibfec();
const random = new Random(1);
const bytes = (count: number): Uint8Array => new Uint8Array(count).map(() => random.below(256));

interface Case {
  name: string;
  bits: number;
  repeats: number;
  sent: Uint8Array[];
  decoders: [ours: (at: number) => Uint8Array, theirs: (at: number) => Uint8Array];
}

function viterbiCase(): Case {
  const [code, theirs] = [new ConvolutionalCode([0o133, 0o171]), libfec.viterbi(BLOCK_BITS)];
  const data = Array.from({ length: BLOCKS }, () => bytes(BLOCK_BITS).map((byte) => byte & 1));
  const soft = data.map((bits) =>
    Float32Array.from(code.encode(bits), (bit) => 2 * bit - 1 + NOISE_DEVIATION * random.gaussian()),
  );
  const symbols = soft.map((block) => Uint8Array.from(block, (value) => clamp(128 + 50 * value, 0, 255)));
  const decoders: Case['decoders'] = [(at) => packBits(code.decode(soft[at])), (at) => theirs(symbols[at])];
  return {
    name: 'Viterbi, K = 7, rate 1/2',
    bits: BLOCK_BITS,
    repeats: 8,
    sent: data.map((bits) => packBits(bits)),
    decoders,
  };
}

function reedSolomonCase(errors: number): Case {
  const code = new ReedSolomon(CCSDS);
  const sent = Array.from({ length: BLOCKS }, () => code.encode(bytes(223)));
  const heard = sent.map((block, turn) => block.map((byte, at) => ((7 * at + turn) % 255 < errors ? ~byte : byte)));
  const mended = (mend: (block: Uint8Array) => unknown) => (at: number) => {
    const block = heard[at].slice();
    mend(block);
    return block;
  };
  const decoders: Case['decoders'] = [mended((block) => code.decode(block)), mended(libfec.mend)];
  return { name: `Reed-Solomon (255, 223), ${errors} errors`, bits: 8 * 223, repeats: 100, sent, decoders };
}

const rows: string[][] = [];
let [slowest, allRight] = [Infinity, true];
for (const { name, bits, repeats, sent, decoders } of [viterbiCase(), ...[0, 8, 16].map(reedSolomonCase)]) {
  const best = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [who, decode] of decoders.entries()) {
      const seconds = await cpuSeconds(async () => {
        for (let at = 0; at < repeats * BLOCKS; at++) decode(at % BLOCKS);
      });
      best[who] = Math.min(best[who], seconds);
    }
  }
  const right = decoders.map((decode) => sent.filter((block, at) => Buffer.compare(block, decode(at)) === 0).length);
  allRight &&= right[0] >= right[1] && right[1] > BLOCKS / 2;
  slowest = Math.min(slowest, best[1] / best[0]);
  const rates = best.map((seconds) => ((repeats * BLOCKS * bits) / seconds / 1e6).toFixed(0));
  rows.push([name, ...rates, (best[1] / best[0]).toFixed(2), right.join(' and ')]);
}
table(['decoder', 'ours, Mbit/s', "libfec's", 'ratio', `blocks right of ${BLOCKS}`], ...rows);
goal("each is at least half as fast as libfec's", slowest >= 0.5);
goal('each gets as many blocks right', allRight);
