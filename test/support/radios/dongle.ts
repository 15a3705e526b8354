import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../scratch.ts';

import { beside, linesOf, pluggable } from './local.ts';

/**
 * A dongle that plays `cu8` however it is tuned, or else hears `tonesHz` on the air. `board` is one of
 * fake-rtl2832.cjs. `fault` is the libusb error with which it fails to open, `kernel` or `uninstalled`.
 */
export function fakeDongle(
  cu8: Uint8Array,
  { board = 'V3', fault = '', platform = 'linux', speed = 1, tonesHz = undefined } = {},
) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'setup.json'), JSON.stringify({ board, fault, platform, speed, tonesHz }));
  const log = () => linesOf(join(folder, 'log')).map((line) => JSON.parse(line));
  return {
    env: { FAKE_USB: folder, NODE_OPTIONS: `--require "${beside('fake-usb.cjs')}"` },
    ...pluggable(join(folder, 'samples.cu8'), cu8),
    log,
    /** What was last written to each register, and logged under each other name. */
    state: () => Object.fromEntries(log()),
  };
}
