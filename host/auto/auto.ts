import type { Band } from '../../sdk/detection.ts';
import { NotFound } from '../errors.ts';
import type { Lookout } from '../station/lookout.ts';
import { isDemodulated } from '../station/placement.ts';
import type { Order } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { collide, holds, isWithin, likeness, middleOf, widened, widthOf } from '../view/bands.ts';
import { dialForInput } from '../view/listening.ts';
import { Agenda, LOOK_SECONDS } from './agenda.ts';
import { Crew, type CrewWishes, LEAD_SECONDS } from './crew.ts';
import type { Allowance } from './examiner.ts';
import { Find } from './find.ts';
import { Finder, type Signal } from './finder.ts';
import { Ledger, type Sighting } from './ledger.ts';
import { CONFIRMED, channelAt, type Guise, guisesOf, type Hit, isSideband, type Question, SURE } from './questions.ts';

/** A wide bump is no signal of its own if known ones make up this much of it. */
const EXPLAINED_SHARE = 0.5;
/** On a source that cannot wait, questions may take this share of the time, and the rest wait their turn. */
const ASKING_SHARE = 0.6;
/** Short of this, the other plugins are still asked about the same signal. */
const CERTAIN = 0.98;
const APART = 0.1;
const FOCUS_HZ = 60;
const MOST_JUST_ENDED = 16;
/** Longer than the longest wait between two questions, with the lead of a decoder. */
const TAPE_SECONDS = 120;

export interface AutoWishes extends CrewWishes {
  /** Only the signal here is wanted. */
  focusHz?: number;
}

/** Finds every signal of a station, and keeps a decoder on each that some plugin knows. It knows no mode itself. */
export class Auto implements Lookout {
  finds: Find[] = [];
  readonly crew: Crew;
  private readonly ledger = new Ledger();
  private readonly agendas: Agenda[];
  /** The finder may still have pieces of these. */
  private justEnded: Find[] = [];
  private closed = false;

  constructor(
    private readonly station: Station,
    private readonly wishes: AutoWishes,
  ) {
    const { source, engines, tape } = station;
    tape.keep(TAPE_SECONDS);
    this.crew = new Crew(station, wishes);
    this.agendas = engines.map((engine, track) => new Agenda(source, new Finder(source, engine, track)));
  }

  get over(): boolean {
    return this.closed;
  }

  /** Those that are there now and that no plugin knows. */
  get unknown(): Signal[] {
    return this.agendas.flatMap(({ finder }) => finder.present.filter((signal) => !this.explains(finder, signal)));
  }

  /** All that it has seen so far. */
  get sightings(): Sighting[] {
    return this.ledger.sightings(this.finds);
  }

  async look(last: boolean): Promise<void> {
    const { station } = this;
    const { source, tape } = station;
    const nowSeconds = tape.endSeconds;
    const hurried = source.paced && !last && !source.early?.();
    const allowance = { ms: hurried ? 1000 * ASKING_SHARE * LOOK_SECONDS : Infinity };
    for (const agenda of this.agendas) {
      const { finder } = agenda;
      const signals = finder.look();
      for (const find of this.findsOn(finder.track)) find.observe(signals, nowSeconds);
      await this.examine(agenda, nowSeconds, last, allowance);
      this.ledger.noteUnknown(signals.filter((signal) => this.isWanted(signal) && !this.explains(finder, signal)));
    }
    if (this.closed) return;
    for (const find of this.finds) if (!last && find.isOver(nowSeconds)) this.end(find);
    await this.crew.staff(this.finds);
  }

  /** The source has moved or jumped. Decoders stay on what it still holds. */
  reset(): void {
    for (const { finder } of this.agendas) finder.reset();
    const { source, slots } = this.station;
    const stays = ({ slot }: Find): boolean => source.kind === 'iq' && !!slot && slots.has(slot);
    for (const find of this.finds) if (!stays(find)) this.end(find);
  }

  /** Makes its decoder the user's own, which stays when the signal has gone. */
  async pin(id: number): Promise<void> {
    const find = this.find(id);
    find.dismissed = false;
    if (!find.slot) await this.crew.start(find);
    if (find.slot) this.station.adopt(find.slot);
  }

  /** Has the user's choice read it in place of auto's, from its first second. */
  async correct(id: number, order: Order): Promise<void> {
    const find = this.find(id);
    const { source, catalog } = this.station;
    const { input } = catalog.get(order.pluginId).manifest;
    const ownHz = isDemodulated(source, input) ? undefined : Math.round(dialForInput(middleOf(find), input));
    const loading = { track: find.track, fromSeconds: find.startSeconds - LEAD_SECONDS };
    await this.station.load({ ...order, frequencyHz: order.frequencyHz ?? ownHz }, loading);
    this.dismiss(id);
  }

  /** Stops its decoder, and starts none while the signal lasts. */
  dismiss(id: number): void {
    const find = this.find(id);
    if (find.slot) find.slot.order = { ...find.slot.order, found: true };
    find.dismissed = true;
    this.crew.release(find);
  }

  /** Ends its decoders too. */
  stop(): void {
    this.close();
    for (const find of this.finds) this.end(find);
  }

  close(): void {
    this.closed = true;
    for (const { finder } of this.agendas) finder.close();
  }

  private find(id: number): Find {
    const find = this.finds.find((one) => one.id === id);
    if (!find) throw new NotFound(`there is no signal ${id}`);
    return find;
  }

  private findsOn(track: number): Find[] {
    return this.finds.filter((find) => find.track === track);
  }

  private isWanted(band: Band): boolean {
    const { focusHz } = this.wishes;
    return focusHz === undefined || holds(widened(band, FOCUS_HZ), focusHz);
  }

  private explains(finder: Finder, signal: Signal): boolean {
    const finds = this.findsOn(finder.track);
    if ([...finds, ...this.justEnded].some((find) => find.track === finder.track && find.explains(signal))) return true;
    const trusted = finds.filter((find) => find.trusted);
    if (trusted.some((find) => find.hasSideband(signal, finder.signals))) return true;
    const parts: Band[] = trusted.filter((find) => isWithin(find, signal)).map(({ claim }) => claim);
    return parts.length > 0 && finder.shareWithin(signal, parts) > EXPLAINED_SHARE;
  }

  private isOpen(finder: Finder, { guise, signal, about, tunedHz }: Question): boolean {
    const finds = this.findsOn(finder.track);
    // A decoder that is there already hears the next burst for itself.
    const isCovered = (find: Find): boolean => find.guise === guise && (!signal || find.covers(signal));
    if (finds.some((find) => isCovered(find) && (find.trusted || (guise.brief && !signal)))) return false;
    if (signal)
      return (
        this.isWanted(guise.input.kind === 'audio' ? channelAt(guise, tunedHz) : signal) &&
        !this.explains(finder, signal)
      );
    if (guise.brief && guise.input.kind === 'audio' && !isSideband(guise)) return true;
    // With nothing to see, the signal may be faint, or fill the source.
    const seen = finder.present.filter((one) => collide(one, about));
    const mustShow = guise.brief || isSideband(guise);
    const mayBeIt = (one: Signal): boolean => !mustShow || widthOf(one) > guise.leastWidthHz / 2;
    return seen.length === 0 || seen.some((one) => mayBeIt(one) && !this.explains(finder, one));
  }

  private async examine(agenda: Agenda, nowSeconds: number, last: boolean, allowance: Allowance): Promise<void> {
    const { finder } = agenda;
    const guises: Guise[] = [...this.station.catalog.plugins.values()].flatMap(guisesOf);
    const checks = new Map(
      this.findsOn(finder.track).flatMap((find) => {
        const question = last ? undefined : find.checkDue(nowSeconds);
        return question ? [[question, find] as const] : [];
      }),
    );
    const hits: Hit[] = [];
    const isSettled = ({ signal, about }: Question): boolean =>
      hits.some((hit) => isWithin(about, hit) && hit.confidence >= (hit.question.signal === signal ? CERTAIN : SURE));
    const hearing = {
      allowance,
      isWanted: (question: Question): boolean =>
        !this.closed && (checks.has(question) || (this.isOpen(finder, question) && !isSettled(question))),
      onAnswer: (question: Question, answer: Hit | undefined): void => {
        const hit = answer && answer.confidence > CONFIRMED ? answer : undefined;
        const checked = checks.get(question);
        if (checked && hit && checked.isSameAs(hit)) checked.confirm(hit, nowSeconds);
        else checked?.doubt(nowSeconds);
        if (!checked) agenda.note(question, nowSeconds);
        if (hit && !checked) hits.push(hit);
      },
    };
    await this.station.examiner.ask(
      [...checks.keys(), ...agenda.due(guises, nowSeconds, last, (question) => this.isOpen(finder, question))],
      hearing,
    );
    for (const { question } of hits) if (question.signal) agenda.acquit(question.signal);
    for (const hit of hits.sort((a, b) => b.confidence - a.confidence)) this.accept(hit, finder, nowSeconds);
  }

  private accept(hit: Hit, finder: Finder, nowSeconds: number): void {
    const finds = this.findsOn(finder.track);
    const same = finds.find((find) => find.isSameAs(hit));
    const rivals = finds.filter((find) => find !== same && collide(find, hit));
    const { signal } = hit.question;
    if (signal && !same) for (const rival of rivals) if (rival.isFollowedBy(signal)) rival.trusted = false;
    // What is sure of itself may lie on top of a much wider signal.
    const shares = (rival: Find): boolean =>
      rival.trusted && Math.min(rival.confidence, hit.confidence) >= SURE && likeness(rival, hit) < APART;
    const outweighs = (rival: Find): boolean => rival.trusted && rival.confidence >= hit.confidence && !shares(rival);
    if (this.closed || rivals.some(outweighs)) return;
    if (same) return void same.confirm(hit, nowSeconds);
    const find = new Find(hit, finder.signals, nowSeconds);
    const before = [
      ...rivals.filter(({ trusted }) => !trusted),
      ...this.ledger.ended.filter((old) => old.track === find.track && collide(old, find)),
    ];
    for (const old of before) {
      const fromSeconds =
        old.pluginId === find.pluginId ? old.readFromSeconds : Math.min(old.confirmedSeconds, hit.question.fromSeconds);
      find.readFromSeconds = Math.max(find.readFromSeconds, fromSeconds);
    }
    find.startSeconds = Math.max(find.startSeconds, Math.min(find.readFromSeconds, find.endSeconds));
    // A picture is left to its end, since what lies on it may be interference.
    for (const rival of rivals) if (!shares(rival) && (rival.trusted || rival.read.characters > 0)) this.end(rival);
    this.finds.push(find);
  }

  private end(find: Find): void {
    this.crew.release(find);
    this.finds = this.finds.filter((other) => other !== find);
    find.trusted = false;
    this.justEnded = [...this.justEnded.slice(1 - MOST_JUST_ENDED), find];
    this.ledger.noteEnded(find);
  }
}
