/** Hands messages to the outputs that the settings and the source allow. */

import { PskReporter } from 'skywave/sdk';
import { allTxtLine } from './all-txt.ts';
import type { Ft8Context, Settings } from './declarations.ts';
import type { TimedDecode } from './decode.ts';
import { MODES } from './modes.ts';
import type { ContactStatus } from './sequencer.ts';
import { isObeyed, type WsjtxCommand } from './wsjtx-commands.ts';
import { WsjtxOutput } from './wsjtx-udp.ts';

/** Below the lowest amateur band, a channel's frequency is a place in the source and not on the air. */
const LOWEST_DIAL_HZ = 130_000;

/** Like WSJT-X, it reports only stations that call CQ or give a locator, and whose call came in full. */
const isWorthASpot = ({ from, cq, locator }: TimedDecode): boolean =>
  !!from && !from.startsWith('<') && !!(cq || locator);

export class Publisher {
  private settings: Settings | undefined;
  private locator = '';
  private stationLocator: string | undefined;
  private wsjtx: WsjtxOutput | undefined;
  private reporter: PskReporter | undefined;
  private closing: Promise<unknown> = Promise.resolve();
  private readonly told = new Set<string>();

  constructor(
    private readonly context: Ft8Context,
    private readonly obey: (command: WsjtxCommand, channel: number) => void,
  ) {}

  /** Leaves alone what the change does not touch, since a new reporter starts its five minutes afresh. */
  configure(settings: Settings, sample: number): void {
    const { source, clock, frequenciesHz: dialsHz } = this.context;
    const before = this.settings;
    const changed = (...keys: (keyof Settings)[]): boolean => keys.some((key) => settings[key] !== before?.[key]);
    this.settings = settings;
    this.stationLocator = this.context.station.locator;
    const call = settings.callSign.toUpperCase();
    const typed = settings.locator || (this.context.station.locator ?? '');
    const locator = typed.slice(0, 4).toUpperCase() + typed.slice(4).toLowerCase();
    const hasMoved = locator !== this.locator;
    this.locator = locator;
    if (hasMoved || changed('udp', 'mode', 'callSign')) {
      this.retire(this.wsjtx);
      const station = {
        mode: MODES[settings.mode].name,
        call: call || (this.context.station.callSign ?? ''),
        locator,
        dialsHz,
      };
      this.wsjtx = settings.udp ? new WsjtxOutput(settings.udp, station, source === 'live') : undefined;
      this.wsjtx?.onCommand((command, channel, sender) => {
        if (isObeyed(sender, this.settings?.udpCommands ?? 'none')) this.obey(command, channel);
        else this.tellOnce('a UDP command was not obeyed: udpCommands says whose are');
      });
    }
    if (!hasMoved && !changed('reporter', 'callSign', 'antenna')) return;
    this.retire(this.reporter);
    this.reporter = undefined;
    if (!call) return;
    const nowMs = clock.utcMsAt(sample);
    if (source !== 'live') console.log('nothing goes to PSK Reporter, since this source is no radio');
    else if (!locator) console.log('nothing goes to PSK Reporter until you give your locator');
    else if (nowMs === undefined) console.log('nothing goes to PSK Reporter, since this source does not know the time');
    else this.reporter = new PskReporter(settings.reporter, { call, locator, antenna: settings.antenna }, nowMs);
  }

  tick(sample: number): void {
    const { clock, station } = this.context;
    if (this.settings && station.locator !== this.stationLocator) this.configure(this.settings, sample);
    this.wsjtx?.tick(clock.secondsAt(sample));
    this.reporter?.tick(clock.utcMsAt(sample) ?? 0);
  }

  /** Whether the host should send this spot to PSK Reporter. It must not if this plugin has a reporter of its own. */
  leavesSpotToHost(decode: TimedDecode): boolean {
    return !this.reporter && isWorthASpot(decode);
  }

  showContact(working: ContactStatus | undefined): void {
    this.wsjtx?.showContact(working);
  }

  report(decodes: readonly TimedDecode[]): void {
    const { context, reporter } = this;
    if (decodes.length === 0) return;
    if (this.settings?.allTxt && context.source !== 'synthetic')
      context.appendTo('ALL.TXT', decodes.map(allTxtLine).join(''));
    this.wsjtx?.report(decodes);
    if (!reporter) return;
    const onAir = decodes.filter(({ dialHz }) => dialHz >= LOWEST_DIAL_HZ);
    // Where a mirrored signal is on the air depends on what mirrored it, which is not known.
    const upright = onAir.filter(({ mirrored }) => !mirrored);
    for (const decode of upright.filter((one) => isWorthASpot(one) && !one.doubtful)) {
      const { from: call = '', locator = '', dialHz, audioHz, snrDb, mode, slotMs } = decode;
      reporter.report({ call, frequencyHz: dialHz + audioHz, snrDb, mode, locator, timeMs: slotMs });
    }
    if (onAir.length === 0)
      this.tellOnce("nothing goes to PSK Reporter until the radio's dial is known: give it with --center");
    else if (upright.length === 0)
      this.tellOnce('mirrored signals do not go to PSK Reporter, since their frequency on the air is not known');
  }

  async close(): Promise<void> {
    this.retire(this.wsjtx);
    this.retire(this.reporter);
    await this.closing;
  }

  private tellOnce(notice: string): void {
    if (!this.told.has(notice)) console.log(notice);
    this.told.add(notice);
  }

  private retire(output: { close(): Promise<void> } | undefined): void {
    this.closing = Promise.all([this.closing, output?.close()]).then(() => {});
  }
}
