import { isAlert } from '../../common/view/alert.ts';
import type { EventOf, StationEvent } from '../../common/view/event.ts';
import type { RaisedAlert } from '../../common/view/unattended.ts';
import { isSameSignal } from '../../engine/pipeline/same-signal.ts';
import type { NewEntry } from '../../receiver/store/log.ts';
import type { Heard } from '../../receiver/store/logbook.ts';
import type { AlertHistory } from './alert-history.ts';
import { summaryOf } from './outputs/outputs.ts';
import type { AlertRule } from './settings/model.ts';

const MAX_ALARM_LENGTH = 2000;
const TAIL_LENGTH = 120;
/** Running text that goes on matching is one alert, until a message ends, or it has not matched or has paused so long. */
const OVER_SECONDS = { unmatched: 60, paused: 10 };
const MAX_PHRASES = 20;
const MAX_TAILS = 500;

const folded = (text: string): string => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

/** A pattern for any of these words, where `*` stands for the rest of a word and any white space will do for a space. */
const anyOf = (typed: readonly string[]): string =>
  typed
    .map((text) =>
      folded(text)
        .replace(/[\\^$.+?()[\]{}|/]/g, '\\$&')
        .replace(/\*+/g, '\\S{0,40}')
        .replace(/\s+/g, '\\s+'),
    )
    .join('|');

const isAboutSender = ({ stations, countries }: AlertRule): boolean => stations.length + countries.length > 0;

class Matcher {
  private readonly station: RegExp;
  private readonly text: RegExp;

  constructor(readonly rule: AlertRule) {
    this.station = new RegExp(`^(?:${anyOf(rule.stations)})$`, 'u');
    this.text = new RegExp(`(?<![\\p{L}\\p{N}])(?:${anyOf(rule.texts)})(?![\\p{L}\\p{N}])`, 'u');
  }

  matches({ plugin, station, text, fields }: Pick<NewEntry, 'plugin' | 'station' | 'text' | 'fields'>): boolean {
    const { modes, stations, countries, texts } = this.rule;
    return (
      (countries.length === 0 || countries.includes(`${fields.country}`)) &&
      (modes.length === 0 || modes.includes(plugin)) &&
      (stations.length === 0 || (station !== null && this.station.test(folded(station.trim())))) &&
      (texts.length === 0 || this.text.test(folded(text)))
    );
  }

  /** Each match that ends after `from`, with the two words before it, by which it is known if it comes again. */
  phrasesIn(text: string, station: string | null, from = 0): string[] {
    if (this.rule.texts.length === 0) return [`${station}`];
    const [plain, start] = [folded(text), folded(text.slice(0, from)).length];
    return [...plain.matchAll(new RegExp(this.text, 'gu'))]
      .filter(({ index, 0: words }) => index + words.length > start)
      .slice(0, MAX_PHRASES)
      .map(({ index, 0: words }) => [...plain.slice(0, index).trim().split(/\s+/).slice(-2), words].join(' '));
  }
}

export interface AlertsOwner {
  now(): number;
  show(rule: AlertRule, alert: RaisedAlert): void;
  deliver(rule: AlertRule, heard: Heard): void;
}

/** The end of what one decoder has read of one signal's running text. */
interface Tail extends Pick<StationEvent, 'plugin' | 'track' | 'frequencyHz'> {
  decoderId: number;
  text: string;
  /** How much of it has been matched. */
  checked: number;
  seconds: number;
  /** By rule, when the text of an alert that has been shown last matched. */
  open: Map<string, number>;
}

/**
 * Applies the rules. A person is told as soon as running text matches, unless those words have come lately: then the
 * whole message or passage decides. Mail and webhooks always wait for that.
 */
export class Alerts {
  raised = 0;
  private matchers: Matcher[] = [];
  /** The latest comes last. */
  private tails: Tail[] = [];
  /** When running text last raised a rule that no entry has raised since, by rule and plugin, in the source's seconds. */
  private readonly shownAt = new Map<string, number>();

  constructor(
    private readonly owner: AlertsOwner,
    readonly history: AlertHistory,
  ) {}

  setRules(rules: readonly AlertRule[]): void {
    this.matchers = rules.map((rule) => new Matcher(rule));
  }

  /** Another source counts its seconds anew. */
  forgetRunningText(): void {
    this.shownAt.clear();
    this.tails = [];
  }

  takeEntry(heard: Heard): void {
    const { entry, pipeline, path } = heard;
    for (const matcher of this.matchers.filter((one) => one.matches(entry))) {
      const { rule } = matcher;
      const key = `${rule.name} ${entry.plugin}`;
      // The running text that it is made of has raised the alert already.
      const isShown = pipeline && !path && (this.shownAt.get(key) ?? -1) >= entry.at && this.shownAt.delete(key);
      // Whoever waits for an amateur wants to know that they are on, and not of each thing that they send.
      const isAwaited = entry.fields.amateurMode && rule.texts.length === 0 && isAboutSender(rule);
      const words = isAwaited ? '' : entry.text.trim().replace(/\s+/g, ' ');
      if (this.isRepeat(rule, path ?? `${entry.station} ${words}`)) continue;
      this.hasNews(rule, entry.plugin, matcher.phrasesIn(entry.text, entry.station));
      if (!isShown) this.show(rule, entry);
      this.owner.deliver(rule, heard);
    }
  }

  takeEvent(event: StationEvent, decoderId: number, synthetic: boolean): void {
    if (isAlert(event))
      this.history.sound({ rule: null, time: this.time, text: event.text.slice(0, MAX_ALARM_LENGTH) }, synthetic);
    if (this.matchers.length === 0 || (event.type !== 'text' && event.type !== 'message')) return;
    const tail = this.tailFor(event, decoderId);
    const others = this.tails.filter((other) => other !== tail);
    this.tails = event.type === 'text' ? [...others.slice(1 - MAX_TAILS), tail] : others;
    if (event.type === 'text') this.takeText(event, tail, synthetic);
  }

  /** A decoder may take a signal over in the middle of a word, so it goes on from a copy of the other's tail. */
  private tailFor({ plugin, track, frequencyHz, at }: StationEvent, decoderId: number): Tail {
    const ofSignal = this.tails.filter(
      (tail) => tail.plugin === plugin && tail.track === track && isSameSignal(tail.frequencyHz, frequencyHz),
    );
    const own = ofSignal.find((tail) => tail.decoderId === decoderId);
    if (own) return Object.assign(own, { frequencyHz });
    const {
      text = '',
      checked = 0,
      open,
    } = ofSignal.findLast(({ seconds }) => at > seconds && at - seconds <= OVER_SECONDS.paused) ?? {};
    return { plugin, track, frequencyHz, decoderId, text, checked, seconds: at, open: new Map(open) };
  }

  private takeText(event: EventOf<'text'>, tail: Tail, synthetic: boolean): void {
    const { at, fields = {} } = event;
    if (at - tail.seconds > OVER_SECONDS.paused) tail.open.clear();
    const text = tail.text + event.text;
    // The last word may not be whole yet.
    const whole = text.replace(/\S{1,40}$/, '');
    const entry = { ...event, fields, station: fields.station ? `${fields.station}` : null, text: whole, synthetic };
    for (const matcher of whole.trim() ? this.matchers.filter((one) => one.matches(entry)) : []) {
      const { rule } = matcher;
      const phrases = matcher.phrasesIn(whole, entry.station, tail.checked);
      if (phrases.length === 0) continue;
      const isOpen = at - (tail.open.get(rule.name) ?? -Infinity) <= OVER_SECONDS.unmatched;
      if (!this.hasNews(rule, event.plugin, phrases) && !isOpen) continue;
      tail.open.set(rule.name, at);
      this.shownAt.set(`${rule.name} ${event.plugin}`, at);
      if (!isOpen) this.show(rule, { ...entry, text: whole.slice(-TAIL_LENGTH / 2).trim() });
    }
    const kept = text.length > TAIL_LENGTH ? text.slice(-TAIL_LENGTH).replace(/^\S*/, '') : text;
    Object.assign(tail, { text: kept, checked: Math.max(0, whole.length - text.length + kept.length), seconds: at });
  }

  /** True if any of the phrases is new. Each is remembered. */
  private hasNews(rule: AlertRule, plugin: string, phrases: readonly string[]): boolean {
    return phrases.filter((phrase) => !this.isRepeat(rule, `phrase ${plugin} ${phrase}`)).length > 0;
  }

  private isRepeat({ name, repeatAfterMs }: AlertRule, text: string): boolean {
    return this.history.isRepeat(`${name} ${text}`, this.owner.now(), repeatAfterMs);
  }

  private get time(): string {
    return new Date(this.owner.now()).toISOString();
  }

  private show(rule: AlertRule, entry: Parameters<typeof summaryOf>[0]): void {
    const alert = { rule: rule.name, time: this.time, text: summaryOf(entry) };
    this.history.add(alert, entry.synthetic);
    if (rule.sound) this.history.sound(alert, entry.synthetic);
    this.raised++;
    this.owner.show(rule, alert);
  }
}
