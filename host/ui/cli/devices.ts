import { jsonLine, printable } from '../../common/text.ts';
import { Catalog } from '../../engine/plugins/catalog.ts';
import { listDevices } from '../../engine/sources/radios/devices.ts';
import type { CommonFlags } from './options.ts';
import { warnOfBroken } from './present.ts';
import { quoted } from './shell.ts';
import { terminal } from './terminal.ts';

export async function devices(flags: CommonFlags & { json?: boolean }): Promise<number> {
  const catalog = await Catalog.open(flags.plugins);
  for (const listing of await listDevices(catalog)) {
    const { title, usage, problem } = listing;
    const found = listing.devices.flatMap(({ source, name, outputOnly, problem: inTheWay }) => [
      `${quoted(source)}  ${name}${outputOnly ? ' (for --speaker)' : ''}`,
      ...(inTheWay ? [`  ${inTheWay}`] : []),
    ]);
    const nothing = usage.includes('://') ? 'name its server' : 'none found';
    const lines = found.length > 0 ? found : [problem ?? nothing];
    if (flags.json) terminal.out(`${jsonLine(listing)}\n`);
    else
      terminal.out(
        printable(`${title}: ${usage}\n${lines.map((line) => `  ${line.replace(/\s*\n\s*/g, ' ')}\n`).join('')}`),
      );
  }
  warnOfBroken(catalog);
  return 0;
}
