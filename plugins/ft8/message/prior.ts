/**
 * How surprising a message is, in nats: minus the logarithm of its share of all that is sent. The shares are round
 * guesses that sum to less than one. A decode needs that much evidence and more, so noise, which gives all 77-bit
 * patterns alike, seldom makes a message that gets through.
 */
import { CallBook, CQ, FIRST_HASH, hashOf, packAddressee, unpackCall } from './calls.ts';
import { type Ending, SQUARES, unpackEnding } from './endings.ts';
import { LAYOUTS, splitFields } from './radix.ts';
import { type Message, unpack } from './unpack.ts';

const NOBODY = new CallBook();
const CQ_DX = packAddressee('CQ DX');
const LAST_SHORT_CQ = packAddressee('CQ ZZZ') ?? 0;
const nats = (share: number): number => -Math.log(share);
const flat = (share: number, bits: number): number => nats(share) + bits * Math.LN2;

export function callNats(value: number): number {
  const [, prefix, suffix] = /^(.+)\d([A-Z]+)$/.exec(unpackCall(value, NOBODY) ?? '') ?? [];
  if (!prefix) return flat(0.04, 22);
  const prefixShare = prefix.length === 1 ? 0.25 / 26 : /\d/.test(prefix) ? 0.07 / 520 : 0.64 / 676;
  return nats((prefixShare * [0.03, 0.3, 0.67][suffix.length - 1]) / 10 / 26 ** suffix.length);
}

export function addresseeNats(value: number): number {
  if (value >= FIRST_HASH) return nats(0.65) + callNats(value);
  if (value <= CQ) return nats(value === CQ ? 0.3 : 0.002);
  if (value === CQ_DX) return nats(0.02);
  return value <= LAST_SHORT_CQ ? flat(0.02, 15) : flat(0.004, 19);
}

function endingNats(ending: Ending | undefined, cq: boolean): number {
  if (ending?.locator) return nats((ending.text.startsWith('R ') ? 0.005 : cq ? 0.95 : 0.35) / SQUARES);
  if (ending?.reportDb !== undefined) return nats((Math.abs(ending.reportDb) <= 30 ? 0.38 : 0.002) / 122);
  return nats(0.05);
}

function standardNats(bits: bigint, { cq = false }: Message): number {
  const [first, firstFlag, second, secondFlag, roger, last, type] = splitFields(LAYOUTS.standard, bits);
  const flags = firstFlag + secondFlag;
  const kind = (type === 1 ? [0.92, 0.001, 0.0002] : [0.0001, 0.006, 0.0005])[flags];
  return nats(kind) + addresseeNats(first) + callNats(second) + endingNats(unpackEnding(roger === 1, last), cq);
}

function longCallNats(bits: bigint, { from = '', to = '', cq }: Message): number {
  const [hash] = splitFields(LAYOUTS.longCall, bits);
  const call = from.startsWith('<') ? to : from;
  // Few calls are long without a stroke, and most of what noise makes is.
  const shape = call.includes('/') || call.length <= 8 ? 0.1 : 0.002;
  const spelling = nats(shape) + call.length * Math.log(37);
  return spelling + (cq && hash === hashOf(call, 12) ? flat(0.01, 1) : flat(0.02, 15));
}

/** Infinite for bits that are no message. */
export function surpriseNats(bits: bigint): number {
  const message = unpack(bits, NOBODY);
  if (!message) return Infinity;
  if (message.type === '1' || message.type === '2') return standardNats(bits, message);
  if (message.type === '4') return longCallNats(bits, message);
  if (message.type === '3') {
    const [, first, second] = splitFields(LAYOUTS.roundup, bits);
    return flat(0.01, 18) + callNats(first) + callNats(second);
  }
  return flat(message.type === '0.0' ? 0.005 : 0.002, 71);
}
