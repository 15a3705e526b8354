/** Events as a person reads them. */
import { autoOf } from '../../auto/auto.ts';
import { printable } from '../../common/text.ts';
import { frequencyText } from '../../common/view/entry.ts';
import { type EventOf, isRoutine, type StationEvent } from '../../common/view/event.ts';
import type { LoadedDecoder } from '../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../../engine/pipeline/pipeline.ts';
import { isSameSignal } from '../../engine/pipeline/same-signal.ts';
import { SLOT_HEADING, slotLine } from './slot-line.ts';
import { describeFields, isNews } from './status-line.ts';
import type { Screen } from './terminal.ts';

/** Where several decoders share the screen, a line waits for its end, but no longer than this after its last letter. */
const LINE_IDLE_MS = 3000;
const MAX_LINE_LENGTH = 200;
const RECENT_LENGTH = 8000;

/** One signal's running text. */
interface Stream {
  decoder: LoadedDecoder;
  frequencyHz: number;
  label: string;
  line: string;
  timer?: NodeJS.Timeout;
}

const squeeze = (text: string): string => text.replace(/\s+/g, '');

export class Printer {
  private readonly streams = new Set<Stream>();
  private readonly recentText = new WeakMap<LoadedDecoder, string>();
  private readonly lastStatus = new WeakMap<LoadedDecoder, EventOf<'status'>>();
  private hasHeading = false;
  /** Text of more than one signal has come, so each line says whose it is. */
  private labelled = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly screen: Screen,
  ) {}

  print(event: StationEvent, decoder: LoadedDecoder): void {
    if (isRoutine(event)) return;
    const { source, decoders } = this.pipeline;
    // An estimate that wanders by a few hertz would make a ragged column.
    const shownHz = source.centerHz === undefined ? event.frequencyHz : 100 * Math.round(event.frequencyHz / 100);
    const label = `${event.plugin} ${frequencyText(shownHz)}`.trim() + (event.track ? ` track ${event.track}` : '');
    this.labelled ||=
      autoOf(this.pipeline).isOn ||
      [...decoders].filter((other) => other.heard || other.spec.frequencyHz !== undefined).length > 1;
    if (event.type === 'text') this.printText(event, decoder, label);
    else if (event.type === 'status') this.printStatus(event, decoder, label);
    else if (event.type === 'message') this.printMessage(event, decoder, label);
    else if (event.type === 'audio')
      this.printLines(decoder, label, `${event.seconds.toFixed(1)} s of sound: ${event.path}`);
    else this.printLines(decoder, label, `${event.mode} picture, ${event.width} × ${event.height}: ${event.path}`);
  }

  close(): void {
    for (const stream of this.streams) this.endStream(stream);
    this.screen.endLine();
  }

  private printText({ text, frequencyHz }: EventOf<'text'>, decoder: LoadedDecoder, label: string): void {
    this.recentText.set(decoder, ((this.recentText.get(decoder) ?? '') + squeeze(text)).slice(-RECENT_LENGTH));
    const stream = [...this.streams].find(
      (other) => other.decoder === decoder && isSameSignal(other.frequencyHz, frequencyHz),
    ) ?? { decoder, frequencyHz, label, line: '' };
    this.streams.add(stream);
    stream.frequencyHz = frequencyHz;
    // Alone and live, letters show as they come.
    if (!this.labelled && !this.pipeline.source.progress) {
      this.screen.out(printable(text));
      return;
    }
    const lines = (stream.line + printable(text)).split('\n');
    stream.line = lines.pop() ?? '';
    for (const line of lines) this.printLine(stream.label, line);
    if (stream.line.length > MAX_LINE_LENGTH) {
      const cut = stream.line.lastIndexOf(' ') + 1 || stream.line.length;
      this.printLine(stream.label, stream.line.slice(0, cut));
      stream.line = stream.line.slice(cut);
    }
    if (this.pipeline.source.progress) return;
    stream.timer = stream.timer?.refresh() ?? setTimeout(() => this.endStream(stream), LINE_IDLE_MS);
  }

  private printStatus(event: EventOf<'status'>, decoder: LoadedDecoder, label: string): void {
    const { fields, snrDb } = event;
    const status = describeFields(fields);
    const last = this.lastStatus.get(decoder);
    // A pipe gets every change.
    if (last && (status === describeFields(last.fields) || (process.stderr.isTTY && !isNews(last, event)))) return;
    this.lastStatus.set(decoder, event);
    this.screen.note(`${label}: ${status}${snrDb === undefined ? '' : `, SNR ${Math.round(snrDb)} dB`}`, {
      faint: true,
    });
  }

  private printMessage(event: EventOf<'message'>, decoder: LoadedDecoder, label: string): void {
    const { text, fields } = event;
    const inColumns = process.stdout.isTTY ? slotLine(event) : undefined;
    if (inColumns) {
      // The columns do not tell one band from another.
      this.labelled ||= decoder.instance.plan.frequenciesHz.length > 1;
      if (!this.hasHeading && !this.labelled) this.printLines(decoder, label, SLOT_HEADING);
      this.hasHeading = true;
    }
    const justShown = this.recentText.get(decoder)?.includes(squeeze(text).slice(-40));
    this.printLines(decoder, label, justShown ? `── message: ${describeFields(fields)}` : (inColumns ?? text));
  }

  private printLines(decoder: LoadedDecoder, label: string, text: string): void {
    for (const stream of this.streams) if (stream.decoder === decoder) this.endStream(stream);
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
