import { radioBand } from '../../sdk/input.ts';
import { formatFrequency } from '../../sdk/units.ts';
import type { Plan } from '../runtime/instance.ts';
import type { Source } from '../sources/source.ts';
import type { Lookout } from '../station/lookout.ts';
import { coverage, isDemodulated } from '../station/placement.ts';
import type { Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { collide, isWithin, overlapHz, widthOf } from '../view/bands.ts';
import { Agenda } from './agenda.ts';
import { Finder } from './finder.ts';
import { CONFIRMED, channelAt, type Guise, guisesOf, type Hit, type Question } from './questions.ts';

const TAPE_SECONDS = 30;
const LEAD_SECONDS = 4;
const MOST_QUESTIONS = 24;

/** The plugin with the user's settings, about a signal of any width that it may have. */
function guiseFor({ plugin, settings, input }: Plan): Guise {
  const all = guisesOf(plugin);
  return {
    ...all[0],
    input,
    settings: {},
    resolved: settings,
    leastWidthHz: Math.min(...all.map(({ leastWidthHz }) => leastWidthHz)),
    leastSnrDb: Math.min(...all.map(({ leastSnrDb }) => leastSnrDb)),
    mostWidthHz: Math.max(...all.map(({ mostWidthHz }) => mostWidthHz)),
  };
}

/**
 * Finds one plugin's signal where the user named no frequency and the source is wider than the plugin's channel.
 * It starts an instance on each find, from that signal's beginning, and is then over.
 */
export class Search implements Lookout {
  private readonly agenda: Agenda;
  private readonly guise: Guise;
  private ended = false;

  static isNeeded(source: Source, { plugin, input, searching }: Plan): boolean {
    const wider = widthOf(coverage(source)) > 1.25 * widthOf(radioBand(input));
    return searching && wider && plugin.manifest.detects && !isDemodulated(source, input);
  }

  constructor(
    private readonly station: Station,
    private readonly slot: Slot,
  ) {
    const { source, engines, tape } = station;
    tape.keep(TAPE_SECONDS);
    this.agenda = new Agenda(source, new Finder(source, engines[slot.track], slot.track));
    this.guise = guiseFor(slot.instance.plan);
  }

  get over(): boolean {
    const { station, slot } = this;
    return this.ended || !station.running || !station.slots.has(slot) || slot.order.frequencyHz !== undefined;
  }

  async look(last: boolean): Promise<void> {
    const { station, slot, agenda, guise } = this;
    const { tape, source } = station;
    const nowSeconds = tape.endSeconds;
    const own = channelAt(guise, slot.instance.plan.frequenciesHz[0]);
    const signals = agenda.finder.look();
    // In audio, what is weaker than the signal in the voice channel is mostly its own harmonics.
    const loudestDb = Math.max(
      ...signals.map((one) => (source.kind === 'audio' && collide(one, own) ? one.levelDb : -Infinity)),
    );
    const isElsewhere = ({ signal }: Question): boolean =>
      !!signal && signal.levelDb > loudestDb && overlapHz(signal, own) < 0.95 * widthOf(signal);
    const hits: Hit[] = [];
    await station.examiner.ask(agenda.due([guise], nowSeconds, last, isElsewhere).slice(0, MOST_QUESTIONS), {
      isWanted: ({ about }) => !this.over && !hits.some((hit) => isWithin(about, hit)),
      onAnswer(question, hit) {
        agenda.note(question, nowSeconds);
        if (!hit || hit.confidence <= CONFIRMED || overlapHz(hit, own) > 0.95 * widthOf(hit)) return;
        const isTaken = (other: Hit): boolean =>
          collide(guise.wholeChannel ? channelAt(guise, other.frequencyHz) : other, hit);
        if (!hits.some(isTaken)) hits.push(hit);
      },
    });
    for (const { frequencyHz, settings, question } of this.over ? [] : hits) {
      const order = {
        ...slot.order,
        found: true as const,
        frequencyHz,
        settings: { ...settings, ...slot.order.settings },
      };
      const fromSeconds = Math.min(question.fromSeconds, question.signal?.startSeconds ?? Infinity) - LEAD_SECONDS;
      await station.load(order, { track: slot.track, fromSeconds });
      station.emit('notice', `found ${order.pluginId} at ${formatFrequency(frequencyHz)}`);
    }
    this.ended ||= hits.length > 0 || (slot.heard && nowSeconds > 1.5 * LEAD_SECONDS);
  }

  /** Where it is still needed, the station makes another. */
  reset(): void {
    this.close();
  }

  close(): void {
    this.ended = true;
    this.agenda.finder.close();
  }
}
