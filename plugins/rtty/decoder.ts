/** Joins the receiver to the readers of bulletins and weather reports, which outlast a change of its settings. */
import type { Decoder, Fields, Iq, Origin } from 'skywave/sdk';
import { Bulletins, idsIn } from './bulletins/bulletins.ts';
import type { RttyContext, RttySettings } from './declarations.ts';
import { display } from './display.ts';
import type { Keying } from './frame.ts';
import { RttyReceiver } from './receiver.ts';
import { Weather } from './synop/weather.ts';

export const RATE_HZ = 5000;
export const BANDWIDTH_HZ = 4000;
/** How far from a frequency that the user named the signal's centre may be. */
export const NAMED_REACH_HZ = 110;

export const describe = ({ shiftHz, baud, reversed }: Keying) =>
  ({ shiftHz: Math.round(shiftHz), baud, polarity: reversed ? 'reverse' : 'normal' }) as const satisfies Fields;

/** The settings that a receiver is built on. */
const receptionOf = ({ rawGroups, stations, hour, bulletins, ...others }: RttySettings): string =>
  JSON.stringify(others);

export class RttyDecoder implements Decoder<RttySettings> {
  private readonly weather: Weather;
  private readonly bulletins: Bulletins;
  private receiver: RttyReceiver;
  private reception: string;
  private samples = 0;

  constructor(private readonly context: RttyContext) {
    const { settings, emit } = context;
    this.bulletins = new Bulletins(context);
    this.weather = new Weather(context, (text, origin) => {
      if (this.bulletins.wanted.length === 0) emit.text(text, origin);
    });
    this.receiver = this.newReceiver(settings);
    this.reception = receptionOf(settings);
    this.configure(settings);
  }

  process(block: Iq): void {
    this.receiver.push(block);
    this.samples += block.length / 2;
    this.bulletins.advance(this.samples);
  }

  gap(): void {
    this.receiver.interrupt();
    this.bulletins.interrupt();
  }

  retuned(): void {
    this.receiver.retune();
    this.endText();
  }

  configure(settings: RttySettings): void {
    if (receptionOf(settings) !== this.reception) {
      this.stop();
      this.receiver = this.newReceiver(settings);
      this.reception = receptionOf(settings);
    }
    this.weather.configure(settings);
    this.bulletins.wanted = idsIn(settings.bulletins);
    this.bulletins.rawGroups = settings.rawGroups;
  }

  stop(): void {
    this.receiver.interrupt();
    this.endText();
  }

  private endText(): void {
    this.weather.interrupt();
    this.bulletins.end();
  }

  private newReceiver(settings: RttySettings): RttyReceiver {
    const { panel, emit, searching, frequenciesHz } = this.context;
    const firstSample = this.samples;
    // Each receiver counts its samples from zero.
    const inRun = (origin: Origin): Origin => ({ ...origin, sample: firstSample + (origin.sample ?? 0) });
    return new RttyReceiver({
      rateHz: RATE_HZ,
      settings,
      reachHz: searching ? BANDWIDTH_HZ / 2 : NAMED_REACH_HZ,
      onText: (text, origin) => {
        this.weather.print(text, inRun(origin));
        this.bulletins.print(text, inRun(origin));
      },
      onLock: (keying, origin) =>
        emit.status({ centerHz: Math.round(frequenciesHz[0] + keying.centerHz), ...describe(keying) }, inRun(origin)),
      onProgress: display(panel),
    });
  }
}
