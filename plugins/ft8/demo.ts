/** A band full of contacts for the demo. Its calls are of the kind that the protocol's own examples use. */
import { type Sending, slotOf } from './encoder.ts';
import { MODES } from './modes.ts';

const SLOTS = 6;
export const DEMO_SECONDS = SLOTS * MODES.ft8.slotSeconds;

/** Call, locator, audio frequency and level in dB; each two in turn make a contact. */
const STATIONS: [call: string, locator: string, audioHz: number, levelDb: number][] = [
  ['K1ABC', 'FN42', 1210, -16],
  ['G4ABC', 'IO91', 1480, -25],
  ['PA9XYZ', 'JO22', 620, -19],
  ['JA1ABC', 'PM95', 2350, -36],
  ['VK3XYZ', 'QF22', 1830, -38],
  ['W9XYZ', 'EN37', 905, -18],
  ['ZS6ABC', 'KG33', 2120, -31],
  ['OH2XYZ', 'KP20', 1235, -28],
  ['PY2ABC', 'GG66', 410, -29],
  ['EA8XYZ', 'IL18', 2610, -22],
  ['VE7XYZ', 'CN89', 1655, -24],
  ['ZL2ABC', 'RE78', 760, -39],
  ['VU2XYZ', 'MK82', 2480, -34],
  ['LU1ABC', 'GF05', 1995, -27],
];

function sendingsIn(slot: number): Sending[] {
  return STATIONS.flatMap(([call, locator, audioHz, levelDb], at) => {
    const [other, , , otherDb] = STATIONS[at ^ 1];
    const step = (slot + (at >> 1)) % SLOTS;
    if (step % 2 !== at % 2) return [];
    const report = `-${String(-otherDb - 16).padStart(2, '0')}`.replace('-00', '+00');
    const ending = [locator, locator, report, `R${report}`, 'RR73', '73'][step];
    const text = `${step === 0 ? 'CQ' : other} ${call} ${ending}`;
    return { text, audioHz, amplitude: 10 ** (levelDb / 20), dtSeconds: 0.1 * ((at % 5) - 1) };
  });
}

export function* demoBand(): Generator<Float32Array> {
  const notice = { text: 'SYNTHETIC', audioHz: 2800, amplitude: 0.05, dtSeconds: 0 };
  for (let slot = 0; slot < SLOTS; slot++) yield slotOf(MODES.ft8, [...sendingsIn(slot), notice]);
}
