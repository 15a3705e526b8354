import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../scratch.ts';

import { beside, linesOf, pluggable } from './local.ts';

export function fakeDongle(cu8: Uint8Array, { speed = 1, fault = '' } = {}) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'fault'), fault);
  return {
    env: { FAKE_USB: folder, FAKE_USB_SPEED: `${speed}`, NODE_OPTIONS: `--require "${beside('fake-usb.cjs')}"` },
    ...pluggable(join(folder, 'samples.cu8'), cu8),
    tunings: () => linesOf(join(folder, 'log')).map((line) => JSON.parse(line)),
  };
}
