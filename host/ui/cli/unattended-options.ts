import type { Command } from 'commander';
import { time } from './options.ts';

const FILE_OPTION = [
  '--station <FILE>',
  "the station's settings (default: station.yaml beside settings.json)",
] as const;

export function addUnattendedOptions(listen: Command, program: Command): void {
  listen.optionsGroup('The unattended station:').option(...FILE_OPTION);

  const station = program
    .command('station')
    .description("check the unattended station's settings, or import and export its frequency list")
    .option(...FILE_OPTION);
  const commands = () => import('./station.ts');
  const check = station
    .command('check', { isDefault: true })
    .description('read the settings, and print the next day of the schedule')
    .option('--from <TIME>', 'the start of that day, in UTC (default: now)', time)
    .option('--json', 'print one slot a line')
    .action(async () => (await commands()).checkStation(check.optsWithGlobals()));
  station
    .command('import')
    .description('add the rows of a CSV file to the frequency list')
    .argument('<FILE>')
    .action(async (path) => (await commands()).importFrequencies(path, station.optsWithGlobals()));
  station
    .command('export')
    .description('print the frequency list as CSV')
    .action(async () => (await commands()).exportFrequencies(station.optsWithGlobals()));
}
