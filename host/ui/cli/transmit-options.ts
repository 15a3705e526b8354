import { type Command, Option } from 'commander';
import { frequency, gather } from './options.ts';

const addShared = (command: Command): Command =>
  command
    .option('--call <CALL>', 'your call sign')
    .option('--tx <KEY=VALUE>', 'a setting of the transmitter, such as ptt=rts or card=USB; may be repeated', gather)
    .option('--arm', 'let it key the radio');

export function addTransmitOptions(listen: Command, program: Command): void {
  addShared(listen.optionsGroup('The transmitter:'))
    .option('--beacon', "send the studio's tray in turn, when the channel is clear")
    .option('--repeater', 'answer a 1750 Hz burst, and send back the picture that follows');

  const transmit = program
    .command('transmit')
    .description('send text, a picture or a tone through the sound card, and key the radio for it')
    .option('--mode <ID>', 'the plugin to use')
    .addOption(new Option('--text <TEXT>', 'the text to send').conflicts('image'))
    .option('--image <FILE>', 'the PNG or JPEG picture to send')
    .addOption(
      new Option('--tone <TONE>', 'a tone for tuning, or the 1750 Hz burst')
        .choices(['tune', 'burst'])
        .conflicts(['mode', 'text', 'image']),
    )
    .option('--set <KEY=VALUE>', 'a setting of the plugin; may be repeated', gather)
    .option('--freq <F>', "the signal's centre in the sound (default: the mode's usual)", frequency)
    .option('--rig [HOST:PORT]', 'key the radio through rigctld')
    .action(async () => {
      process.exitCode = await (await import('./transmit.ts')).transmit(transmit.optsWithGlobals());
    });
  addShared(transmit);
}
