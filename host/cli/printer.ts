/** Events as a person reads them. */
import type { Fields } from '../../sdk/events.ts';
import { formatFrequency } from '../../sdk/units.ts';
import { autoOf } from '../auto/auto.ts';
import { isSameSignal } from '../station/same-signal.ts';
import type { Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { printable } from '../text.ts';
import type { StationEvent } from '../view/event.ts';
import type { Screen } from './terminal.ts';

/** Where several decoders share the screen, a line waits for its end, but no longer than this after its last letter. */
const LINE_IDLE_MS = 3000;
const MOST_LINE_LENGTH = 200;
const RECENT_LENGTH = 8000;

/** One signal's running text. */
interface Stream {
  slot: Slot;
  frequencyHz: number;
  label: string;
  line: string;
  timer?: NodeJS.Timeout;
}

const squeeze = (text: string): string => text.replace(/\s+/g, '');

function describeFields(fields: Fields): string {
  const parts = Object.entries(fields).flatMap(([key, value]) => {
    if (value === true) return key;
    const brief = typeof value === 'number' || (typeof value === 'string' && /^.{1,60}$/.test(value));
    return brief ? `${key} ${value}` : value === false ? `not ${key}` : [];
  });
  return parts.join(', ');
}

export class Printer {
  private readonly streams = new Set<Stream>();
  private readonly recentText = new Map<Slot, string>();
  private readonly lastStatus = new Map<Slot, string>();
  /** Text of more than one signal has come, so each line says whose it is. */
  private labelled = false;

  constructor(
    private readonly station: Station,
    private readonly screen: Screen,
  ) {}

  print(event: StationEvent, slot: Slot): void {
    const { source, slots } = this.station;
    // An estimate that wanders by a few hertz would make a ragged column.
    const shownHz = source.centerHz === undefined ? event.frequencyHz : 100 * Math.round(event.frequencyHz / 100);
    const label = `${event.plugin} ${formatFrequency(shownHz)}${event.track ? ` track ${event.track}` : ''}`;
    this.labelled ||=
      autoOf(this.station).isOn ||
      [...slots].filter((other) => other.heard || other.order.frequencyHz !== undefined).length > 1;
    if (event.type === 'text') this.printText(event, slot, label);
    else if (event.type === 'status') this.printStatus(event, slot, label);
    else if (event.type === 'message') this.printMessage(event, slot, label);
    else if (event.type === 'audio')
      this.printLines(slot, label, `${event.seconds.toFixed(1)} s of sound: ${event.path}`);
    else this.printLines(slot, label, `${event.mode} picture, ${event.width} × ${event.height}: ${event.path}`);
  }

  close(): void {
    for (const stream of this.streams) this.endStream(stream);
    this.screen.endLine();
  }

  private printText({ text, frequencyHz }: Extract<StationEvent, { type: 'text' }>, slot: Slot, label: string): void {
    this.recentText.set(slot, ((this.recentText.get(slot) ?? '') + squeeze(text)).slice(-RECENT_LENGTH));
    const stream = [...this.streams].find(
      (other) => other.slot === slot && isSameSignal(other.frequencyHz, frequencyHz),
    ) ?? { slot, frequencyHz, label, line: '' };
    this.streams.add(stream);
    stream.frequencyHz = frequencyHz;
    // Alone and live, letters show as they come.
    if (!this.labelled && !this.station.source.progress) {
      this.screen.out(printable(text));
      return;
    }
    const lines = (stream.line + printable(text)).split('\n');
    stream.line = lines.pop() ?? '';
    for (const line of lines) this.printLine(stream.label, line);
    if (stream.line.length > MOST_LINE_LENGTH) {
      const cut = stream.line.lastIndexOf(' ') + 1 || stream.line.length;
      this.printLine(stream.label, stream.line.slice(0, cut));
      stream.line = stream.line.slice(cut);
    }
    if (this.station.source.progress) return;
    stream.timer = stream.timer?.refresh() ?? setTimeout(() => this.endStream(stream), LINE_IDLE_MS);
  }

  private printStatus({ fields, snrDb }: Extract<StationEvent, { type: 'status' }>, slot: Slot, label: string): void {
    const status = describeFields(fields);
    if (status === this.lastStatus.get(slot)) return;
    this.lastStatus.set(slot, status);
    this.screen.note(`${label}: ${status}${snrDb === undefined ? '' : `, SNR ${Math.round(snrDb)} dB`}`, {
      faint: true,
    });
  }

  private printMessage({ text, fields }: Extract<StationEvent, { type: 'message' }>, slot: Slot, label: string): void {
    const justShown = this.recentText.get(slot)?.includes(squeeze(text).slice(-40));
    this.printLines(slot, label, justShown ? `── message: ${describeFields(fields)}` : text);
  }

  private printLines(slot: Slot, label: string, text: string): void {
    for (const stream of this.streams) if (stream.slot === slot) this.endStream(stream);
    for (const line of printable(text).split('\n')) this.printLine(label, line);
  }

  private endStream(stream: Stream): void {
    clearTimeout(stream.timer);
    if (stream.line) this.printLine(stream.label, stream.line);
    this.streams.delete(stream);
  }

  private printLine(label: string, line: string): void {
    this.screen.endLine();
    if (!this.labelled) this.screen.out(`${line}\n`);
    else if (line.trim()) this.screen.out(`${label.padEnd(18)} │ ${line}\n`);
  }
}
