import { UsageError } from '../../../../sdk/errors.ts';
import { formatDuration } from '../../../common/text.ts';
import type { TrayItem } from '../../../common/view/studio-schemas.ts';
import type { Automaton, AutomatonContext, ChannelActivity } from './automaton.ts';

/** Sends the tray's pictures in turn, on a timer, when the channel is clear. */
export class Beacon implements Automaton {
  readonly engaged = false;
  private dueSeconds = 0;
  private lastId = 0;
  private sending = false;

  constructor(private readonly around: AutomatonContext) {
    this.next();
  }

  get status(): string {
    if (this.sending) return 'sending';
    return this.dueSeconds > 0 ? `next in ${formatDuration(this.dueSeconds)}` : 'waiting for a clear channel';
  }

  hear({ seconds, clearSeconds }: ChannelActivity): void {
    if (this.sending) return;
    this.dueSeconds -= seconds;
    const isClear = clearSeconds >= this.around.transmitter.settings.clearSeconds;
    if (this.dueSeconds <= 0 && isClear) this.send();
  }

  private next(): TrayItem {
    const rotation = this.around.studio.library.contents.tray.filter(({ beacon }) => beacon);
    if (rotation.length === 0) throw new UsageError('the beacon needs a picture in the tray');
    return rotation.find(({ id }) => id > this.lastId) ?? rotation[0];
  }

  private async send(): Promise<void> {
    const { studio, transmitter, complain } = this.around;
    this.sending = true;
    try {
      const item = this.next();
      this.lastId = item.id;
      await (await studio.send(item, { call: '' })).outcome;
    } catch (error) {
      complain('the beacon', error);
    }
    this.dueSeconds = 60 * transmitter.settings.beaconMinutes;
    this.sending = false;
  }
}
