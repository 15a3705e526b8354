/** The demo band's traffic: two made-up aircraft. */
import { blocksOf, encodeBlocks } from './encoder.ts';

const FIRST = { registration: 'DEMO-1', flight: 'XX0001' };
const SECOND = { registration: 'DEMO-2', flight: 'XX0002' };

export const demoTraffic = (): Float32Array[] =>
  encodeBlocks(
    [
      ...blocksOf('SYNTHETIC SKYWAVE DEMO, NOT A FLIGHT.', { ...FIRST, label: '5Z' }, 1),
      ...blocksOf('EGLLEHAM0912', { ...FIRST, label: 'QQ' }, 2),
      ...blocksOf('EKCHENGM0931', { ...SECOND, label: 'QR' }, 1),
    ],
    0.8,
  );
