/** The panel, and each channel's last aircraft on the waterfall. */
import type { Label } from 'skywave/sdk';
import type { AcarsContext } from './declarations.ts';
import type { Flight } from './flights.ts';
import type { Message } from './joiner.ts';
import { oneLine, progressOf, stamped, timeOf } from './views.ts';

export class Display {
  private readonly labels = new Map<number, Label>();
  private heard = 0;
  private repaired = 0;

  constructor(private readonly context: AcarsContext) {
    context.panel.heard.set(0);
    context.panel.repaired.set(0);
  }

  showMessage(message: Message, shown: string): void {
    const { panel } = this.context;
    const { registration, flight, downlink, channel } = message;
    panel.heard.set(++this.heard);
    if (message.flippedBits > 0) panel.repaired.set(++this.repaired);
    panel.messages.append(`${stamped(message, shown)}\n`);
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
        progress: progressOf(flight),
      })),
    );
  }

  dropLabel(channel: number): void {
    if (this.labels.delete(channel)) this.context.label([...this.labels.values()]);
  }
}
