/** The commands and their options. Each command's code is loaded only when it runs. */
import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import { inPackage } from '../paths.ts';
import { sharedPool } from '../runtime/pool.ts';
import { printable } from '../text.ts';
import { addRecordingOptions, frequency, gather, rate, seconds } from './options.ts';

const SET_HELP = 'a setting of the plugin; may be repeated';

/** Each action leaves its exit code in `process.exitCode`. */
export function createProgram(): Command {
  const program = new Command('skywave')
    .description('Decodes radio signals from recordings and radios.')
    .version(JSON.parse(readFileSync(inPackage('package.json'), 'utf8')).version)
    .option('--plugins <DIR>', 'also load the plugins in this folder; may be repeated', gather)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (text, write) => write(printable(text.replace(/^error:/, 'skywave:'))) })
    .exitOverride();

  const listen = program
    .command('listen')
    .description('run plugins on a source, and print what they decode')
    .argument('[SOURCE]', 'a file, - for standard input, or demo (the default)')
    .option('--load <ID[@FREQ]>', 'load a plugin, at a frequency such as 518k; may be repeated', gather)
    .option('--set <[ID.]KEY=VALUE>', SET_HELP, gather)
    .option('--duration <S>', 'end after this many seconds of samples', seconds)
    .option('--headless', 'serve nothing')
    .option('--json', 'print one event a line')
    .option('--out <DIR>', 'where pictures and sound go (default: the data folder)')
    .action(async (source) => {
      process.exitCode = await (await import('./listen.ts')).listen(source, listen.optsWithGlobals());
    });
  addRecordingOptions(listen);

  const decode = program
    .command('decode')
    .description('decode recordings: WAV, FLAC, MP3, Ogg, .au or raw')
    .argument('<FILE...>', 'a recording, or - for standard input')
    .option('--mode <ID>', 'the plugin to use')
    .option('--freq <F>', "the signal's centre, such as 518k or 1500 (default: find it)", frequency)
    .option('--set <KEY=VALUE>', SET_HELP, gather)
    .option('--json', 'print one event a line')
    .option('--out <DIR>', 'where pictures and sound go (default: here)')
    .action(async (files) => {
      sharedPool();
      process.exitCode = await (await import('./decode.ts')).decode(files, decode.optsWithGlobals());
    });
  addRecordingOptions(decode);

  const encode = program
    .command('encode')
    .description('turn text or a picture into the sound of a mode')
    .requiredOption('--mode <ID>', 'the plugin to use')
    .addOption(new Option('--text <TEXT>', 'the text to send').conflicts('image'))
    .option('--image <FILE>', 'the PNG picture to send')
    .option('--set <KEY=VALUE>', SET_HELP, gather)
    .option('--freq <F>', "the signal's centre in the sound (default: the mode's usual)", frequency)
    .option('--rate <R>', 'samples a second (default: 48k)', rate)
    .requiredOption('--out <FILE.wav>', 'the file to write')
    .action(async () => {
      process.exitCode = await (await import('./encode.ts')).encode(encode.optsWithGlobals());
    });

  const plugins = program
    .command('plugins')
    .description("list the plugins, or one plugin's settings")
    .argument('[ID]')
    .option('--json', 'print one declaration a line')
    .action(async (id) => {
      process.exitCode = await (await import('./plugins.ts')).plugins(id, plugins.optsWithGlobals());
    });

  return program;
}

/** What follows a command's own help: the settings of the plugins that were named, or else the list of plugins. */
export async function helpOnPlugins(program: Command): Promise<string> {
  const [{ Catalog }, { pluginHelp, pluginList }] = await Promise.all([
    import('../runtime/catalog.ts'),
    import('./plugins.ts'),
  ]);
  const catalog = await Catalog.open(program.opts().plugins);
  const named: string[] = program.commands.flatMap((command) => command.opts().mode ?? command.opts().load ?? []);
  const ids = new Set(named.map((typed) => typed.split('@')[0]));
  return ids.size > 0 ? [...ids].map((id) => pluginHelp(catalog.get(id).manifest)).join('\n\n') : pluginList(catalog);
}
