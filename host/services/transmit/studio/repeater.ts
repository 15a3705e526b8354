import type { EventOf, StationEvent } from '../../../common/view/event.ts';
import { RECEIVED } from '../../../common/view/patterns.ts';
import { PLAIN_SCENE } from '../../../common/view/studio.ts';
import type { Layer } from '../../../common/view/studio-schemas.ts';
import { BURST } from '../../../common/view/transmit.ts';
import { morsePlugin } from '../transmitter/plan.ts';
import type { Automaton, AutomatonContext, ChannelActivity } from './automaton.ts';

type Received = EventOf<'picture'>;

/** A longer one is a carrier, or somebody tuning. */
const BURST_SECONDS = { least: 0.7, most: 10 };
/** The caller needs a moment to go back to receiving. */
const TURN_SECONDS = 0.7;
/** A picture is dated after its header. */
const HEADER_SECONDS = 2;
/** After a picture: the least that its call sign takes, and the most that a busy channel is waited for. */
const SIGNING_SECONDS = { least: 2.5, most: 15 };

const STATUS = {
  idle: `waiting for ${BURST.hz} Hz`,
  answering: 'answering in Morse',
  open: 'waiting for a picture',
  holding: 'has a picture',
  repeating: 'sending it back',
};

/** The repeater answers a tone burst in Morse; a picture that then begins in time is sent back in the same mode. */
export class Repeater implements Automaton {
  private phase: keyof typeof STATUS = 'idle';
  private burstSeconds = 0;
  private sinceBurstSeconds = 0;
  /** When a picture may begin, by the source's clock. It outlasts the phase, since a decoder may report late. */
  private window: { from: number; to: number } | undefined;
  private held: { picture: Received; seconds: number } | undefined;
  private caller = '';
  private receiving = false;

  constructor(private readonly around: AutomatonContext) {
    morsePlugin(around.session.catalog);
    this.layers();
  }

  get status(): string {
    return this.phase === 'open' && this.receiving ? 'receiving' : STATUS[this.phase];
  }

  get engaged(): boolean {
    return this.phase !== 'idle';
  }

  hear(channel: ChannelActivity): void {
    this.receiving = channel.receiving;
    const { held } = this;
    if (this.phase === 'holding' && held) {
      held.seconds += channel.seconds;
      const signed = held.seconds >= SIGNING_SECONDS.least && channel.quietSeconds >= TURN_SECONDS;
      if (signed || held.seconds >= SIGNING_SECONDS.most) this.repeat(held.picture);
    } else if (this.phase === 'idle' || this.phase === 'open') {
      if (!channel.receiving && this.now > (this.window?.to ?? 0)) this.phase = 'idle';
      if (this.isCalled(channel)) this.answer();
    }
  }

  take(event: StationEvent): void {
    const { window } = this;
    if (!window || event.at < window.from) return;
    if (event.type === 'message' && typeof event.fields.station === 'string') this.caller ||= event.fields.station;
    if (event.type !== 'picture' || event.at > window.to || this.held) return;
    this.held = { picture: event, seconds: 0 };
    this.phase = 'holding';
  }

  /** The source is another, and so is its clock. */
  forget(): void {
    this.window = undefined;
  }

  private get now(): number {
    return this.around.session.sourceFacts.seconds;
  }

  private layers(): Layer[] {
    const { repeaterTemplate } = this.around.transmitter.settings;
    return repeaterTemplate ? this.around.studio.library.template(repeaterTemplate).layers : [];
  }

  /** A grey part of a picture may lie at the same pitch, and so may our own signal. */
  private isCalled({ seconds, burst, receiving }: ChannelActivity): boolean {
    if (receiving || this.around.transmitter.busy) this.burstSeconds = 0;
    else if (burst) this.burstSeconds += seconds;
    this.sinceBurstSeconds = burst ? 0 : this.sinceBurstSeconds + seconds;
    if (this.sinceBurstSeconds < TURN_SECONDS) return false;
    const { burstSeconds } = this;
    this.burstSeconds = 0;
    return burstSeconds >= BURST_SECONDS.least && burstSeconds <= BURST_SECONDS.most;
  }

  private async answer(): Promise<void> {
    const { transmitter, complain } = this.around;
    this.phase = 'answering';
    this.window = undefined;
    this.caller = '';
    try {
      const { outcome } = await transmitter.send({ morse: `${transmitter.settings.callSign} K` });
      if ((await outcome).result === 'sent') {
        this.window = {
          from: this.now - TURN_SECONDS,
          to: this.now + transmitter.settings.repeaterSeconds + HEADER_SECONDS,
        };
      }
    } catch (error) {
      complain('the repeater', error);
    }
    this.phase = this.window ? 'open' : 'idle';
  }

  private async repeat({ plugin, mode, path }: Received): Promise<void> {
    const { studio, session, complain } = this.around;
    this.phase = 'repeating';
    this.window = undefined;
    try {
      const format = session.catalog.get(plugin).manifest.sending?.formats.find(({ name }) => name === mode);
      const scene = { ...PLAIN_SCENE, picture: RECEIVED, whole: true, layers: this.layers() };
      await (await studio.send({ plugin, format: format?.name, scene }, { call: this.caller, receivedPath: path }))
        .outcome;
    } catch (error) {
      complain('the repeater', error);
    }
    this.held = undefined;
    this.phase = 'idle';
  }
}
