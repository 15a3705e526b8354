/** The ports that other programs read. */
import { isIP } from 'node:net';
import { type Position, TcpFeed } from 'skywave/sdk';
import type { Aircraft } from './aircraft.ts';
import { JsonServer, type Snapshot } from './aircraft-json.ts';
import { beastRecord } from './beast.ts';
import type { AdsbContext } from './declarations.ts';
import type { Frame } from './demodulator.ts';
import type { Report } from './report.ts';
import { sbsLine } from './sbs.ts';

/** A source that does not know its time counts from 1970. */
export const utcMsAt = ({ clock }: AdsbContext, sample: number): number =>
  clock.utcMsAt(sample) ?? 1000 * clock.secondsAt(sample);

export class Feeds {
  private beast: TcpFeed | undefined;
  private sbs: TcpFeed | undefined;
  private json: JsonServer | undefined;
  /** A block's records go out in one write. */
  private readonly records: Buffer[] = [];
  private lines = '';

  constructor(private readonly context: AdsbContext) {}

  async open(snapshot: () => Snapshot): Promise<void> {
    const { beastPort, sbsPort, jsonPort } = this.context.settings;
    if (beastPort) this.beast = await this.serve('Beast', new TcpFeed(), beastPort);
    if (sbsPort) this.sbs = await this.serve('SBS', new TcpFeed(), sbsPort);
    if (jsonPort) this.json = await this.serve('aircraft.json', new JsonServer(snapshot), jsonPort);
  }

  addFrame({ bytes, sample, levelDb }: Frame): void {
    if (this.beast) this.records.push(beastRecord(bytes, this.context.clock.secondsAt(sample), levelDb));
  }

  addReport(aircraft: Aircraft, report: Report, position: Position | undefined, sample: number): void {
    if (this.sbs) this.lines += sbsLine(aircraft, report, position, utcMsAt(this.context, sample));
  }

  send(): void {
    if (this.records.length > 0) this.beast?.send(Buffer.concat(this.records.splice(0)));
    if (this.lines) this.sbs?.send(this.lines);
    this.lines = '';
  }

  async close(): Promise<void> {
    this.send();
    await Promise.all([this.beast?.close(), this.sbs?.close(), this.json?.close()]);
  }

  private async serve<Server extends TcpFeed | JsonServer>(
    name: string,
    server: Server,
    port: number,
  ): Promise<Server | undefined> {
    const { settings, source } = this.context;
    try {
      // Anything else would be looked up as a name.
      if (!isIP(settings.feedAddress)) throw new Error(`${settings.feedAddress} is no IP address`);
      await server.listen(port, settings.feedAddress);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      console.log(`${name} is not served: ${code === 'EADDRINUSE' ? `port ${port} is in use` : message}`);
      return undefined;
    }
    if (source !== 'live') console.log(`${name} on port ${port} does not come from a radio: pass it on to nobody`);
    return server;
  }
}
