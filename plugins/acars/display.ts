/** The panel, and each channel's last aircraft on the waterfall. */
import type { Cell, Label } from 'skywave/sdk';
import type { AcarsContext } from './declarations.ts';
import type { Flight } from './flights.ts';
import type { Message } from './joiner.ts';
import { meaningOf } from './labels.ts';
import { megahertz, oneLine, routeOf, timeOf, timesOf } from './views.ts';

const MOST_ROWS = 100;

export class Display {
  private rows: Record<string, Cell>[] = [];
  private readonly labels = new Map<number, Label>();
  private heard = 0;
  private repaired = 0;

  constructor(private readonly context: AcarsContext) {
    context.panel.heard.set(0);
    context.panel.repaired.set(0);
  }

  showMessage(message: Message): void {
    const { panel } = this.context;
    const { registration, flight, downlink, label, text, channel } = message;
    panel.heard.set(++this.heard);
    if (message.flippedBits > 0) panel.repaired.set(++this.repaired);
    const row = {
      time: timeOf(message),
      mhz: megahertz(message) ?? null,
      aircraft: oneLine(downlink ? registration : `to ${registration || 'all'}`),
      label: oneLine(label),
      text: oneLine(text) || `(${meaningOf(label) ?? 'no text'})`,
    };
    this.rows = [row, ...this.rows].slice(0, MOST_ROWS);
    panel.messages.set(this.rows);
    if (!downlink) return;
    this.labels.set(channel, { text: oneLine(flight ?? registration), offsetHz: 0, channel });
    this.context.label([...this.labels.values()]);
  }

  showFlights(flights: readonly Flight[]): void {
    this.context.panel.flights.set(
      flights.map((flight) => ({
        time: timeOf(flight.last),
        aircraft: oneLine(flight.registration),
        flight: oneLine(flight.flight ?? ''),
        messages: flight.messages,
        route: routeOf(flight) ?? '',
        times: timesOf(flight),
      })),
    );
  }

  dropLabel(channel: number): void {
    if (this.labels.delete(channel)) this.context.label([...this.labels.values()]);
  }
}
