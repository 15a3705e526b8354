import { UsageError } from '../../sdk/errors.ts';
import type { AutoOptions } from '../auto/auto.ts';
import { causeOf } from '../errors.ts';
import { recordingsFolder } from '../store/recordings.ts';
import type { SettingsFile } from '../store/settings.ts';
import { USUAL_REWIND_SECONDS } from '../view/auto.ts';
import type { RecordOrder } from '../view/recorder.ts';
import { STDIN } from './choices.ts';
import { aimFor, fitted, type Opening, type Usual, usualFor } from './opening.ts';
import { Play, type PlayOptions } from './play.ts';
import { aroundDial, matchRig } from './tuning.ts';

/** A recording, and where it goes. Default: among the console's recordings, under a name that tells time and centre. */
export interface RecordWish {
  order: RecordOrder;
  folder?: string;
  stem?: string;
}

export interface DeckOwner {
  /** Before its plugins are loaded. */
  opened(play: Play): void;
  /** It is the current one, and has yet to run. */
  chosen(play: Play): void;
  finished(play: Play, error: Error | undefined): void;
  /** A recording has begun or ended. */
  recorded(): void;
  notice(text: string): void;
}

async function loadPlugins(play: Play, { orders }: Opening, usual: Usual, auto: boolean): Promise<void> {
  const { station } = play;
  // A rig's dial may have been turned since.
  const loose = usual.carried || (play.followsRig && station.source.kind === 'audio');
  // Auto finds the demo's stations for itself.
  const loads =
    (usual.carried && play.usualOrders && (auto ? [] : play.usualOrders)) ||
    (loose ? fitted(usual.orders, station.source) : usual.orders);
  if (orders) for (const order of orders(loads)) await station.load(order);
  else await play.restore(loads);
}

/** Holds the source that is playing, and changes it for another. */
export class Deck {
  current: Play | undefined;
  /** The last recording was ended by a failure. */
  recordingFailed = false;
  autoOptions: AutoOptions = {};
  /** Default: some minutes where there is a view to ask for them. */
  rewindSeconds: number | undefined;
  private recording: RecordWish | undefined;

  constructor(
    private readonly settings: SettingsFile,
    private readonly options: PlayOptions,
    private readonly owner: DeckOwner,
  ) {}

  get play(): Play {
    if (!this.current) throw new Error('no source has been opened');
    return this.current;
  }

  /** If it cannot be opened, the present one stays. */
  async open(opening: Opening): Promise<void> {
    const before = this.current;
    if (before && opening.key === STDIN) throw new UsageError('standard input cannot be read again');
    if (before) this.settings.remember(before.key, before.remembered);
    if (!(before?.station.source.radio && this.isRadio(opening.key))) return this.replace(opening, before);
    // Two radios may be the same device, so the old one has to be closed first.
    await this.stop();
    try {
      await this.replace(opening, before);
    } catch (error) {
      await this.replace({ key: before.key }, before).catch((failure) => this.owner.notice(causeOf(failure)));
      throw error;
    }
  }

  /** Ends any recording, and starts this one. */
  record(wish: RecordWish | undefined): void {
    const { play } = this;
    const { station } = play;
    if (wish && play.ended) throw new UsageError(`${station.source.name} has ended: play it again first`);
    const onTake = (path: string, ended: boolean): void => {
      station.emit('notice', `${ended ? 'recorded' : 'recording to'} ${path}`);
      this.owner.recorded();
    };
    const onError = (text: string): void => {
      this.recording = undefined;
      this.recordingFailed = true;
      station.emit('fault', text);
    };
    const options = { folder: wish?.folder ?? recordingsFolder(), stem: wish?.stem, onTake, onError };
    play.record(wish && { order: wish.order, options });
    this.recording = wish;
    if (wish) this.recordingFailed = false;
  }

  async stop(): Promise<void> {
    this.current?.station.stop();
    await this.current?.finished;
  }

  private isRadio(key: string): boolean {
    return this.options.catalog.frontEndFor(key) !== undefined;
  }

  private async replace(opening: Opening, before: Play | undefined): Promise<void> {
    const { key } = opening;
    const { catalog, rig } = this.options;
    const saved = this.settings.setupOf(key);
    const isRadio = this.isRadio(key);
    const usual = usualFor(key, saved, before, isRadio);
    const aim = isRadio ? await aimFor(opening, usual, saved, before, catalog) : undefined;
    if (aim && rig) aim.wanted = [...(aim.wanted ?? []), aroundDial(rig.dialHz)];
    const listening = (usual.carried && isRadio ? before?.remembered : saved)?.listening ?? {};
    const setup = { gainDb: saved?.gainDb ?? 0, listening, options: opening.options ?? saved?.options ?? {} };
    const rewindSeconds = this.rewindSeconds ?? (this.options.watched ? USUAL_REWIND_SECONDS : undefined);
    const play = await Play.open(key, setup, { ...this.options, aim, rewindSeconds, firstOrder: opening.named });
    const auto = opening.auto ?? (usual.carried ? !!before?.auto.isOn : !!saved?.auto);
    // A radio that is set to another rate goes on in another file.
    const recording = isRadio && before?.key === key ? this.recording : undefined;
    await this.stop();

    this.owner.opened(play);
    try {
      await loadPlugins(play, opening, usual, auto);
      if (auto) await play.auto.turn(this.autoOptions);
      await matchRig(play, false);
    } catch (error) {
      await play.station.source.close();
      throw error;
    }
    this.current = play;
    before?.station.tape.release();
    this.owner.chosen(play);
    try {
      play.player?.set(opening.player ?? {});
      this.record(opening.recording ?? recording);
    } catch (error) {
      if (opening.recording) throw error;
      this.owner.notice(`the recording has ended: ${causeOf(error)}`);
    } finally {
      play.start();
      play.finished.then((error) => this.owner.finished(play, error));
    }
  }
}
