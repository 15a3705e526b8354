/** Stands between the teleprinter and the host: passes the text on, and emits the weather reports in it. */

import type { Origin } from 'skywave/sdk';
import type { RttyContext, RttySettings } from '../declarations.ts';
import type { Print } from '../printer.ts';
import { bundledStation } from '../wmo-stations.ts';
import { Bulletin, type Report } from './bulletin.ts';
import { barbOf, Chart } from './chart.ts';
import { describe, summarise, weatherOf } from './language.ts';
import { type LandStation, readStations } from './stations.ts';

const MAX_LINE_LENGTH = 200;

function loadStations(name: string, { readFile }: RttyContext): Map<string, LandStation> {
  if (!name) return new Map();
  try {
    const { stations, badLines } = readStations(readFile(name));
    if (badLines.length > 0)
      console.log(
        `${name}: rows left out for want of a position: ${badLines.length}, the first on line ${badLines[0]}`,
      );
    return stations;
  } catch (error) {
    console.log(`the station list ${name} is not used: ${(error as Error).message}`);
    return new Map();
  }
}

export class Weather {
  private readonly bulletin = new Bulletin((report) => this.tell(report));
  private readonly chart = new Chart();
  private settings: RttySettings;
  /** The user's own list, which goes before the bundled one. */
  private stations = new Map<string, LandStation>();
  private line = '';
  /** The origins of the line's first character, and of the report's. */
  private lineOrigin: Origin = {};
  private reportOrigin: Origin | undefined;
  /** Lines of groups that are hidden unless they turn out to be no report. */
  private held = '';

  constructor(
    private readonly context: RttyContext,
    private readonly onText: Print,
  ) {
    this.settings = context.settings;
  }

  configure(settings: RttySettings): void {
    if (settings.rawGroups !== this.settings.rawGroups) this.interrupt();
    this.settings = settings;
    this.stations = loadStations(settings.stations, this.context);
    this.showChart();
  }

  print(text: string, origin: Origin): void {
    for (const character of text) {
      if (!this.line) this.lineOrigin = origin;
      this.line += character;
      if (this.settings.rawGroups) this.onText(character, origin);
      if (/[\n=]$|NNNN$/.test(this.line) || this.line.length > MAX_LINE_LENGTH) this.endLine();
    }
  }

  /** The text breaks off here. */
  interrupt(): void {
    this.endLine();
    this.bulletin.forget();
  }

  private endLine(): void {
    const { line } = this;
    this.line = '';
    const isCode = this.bulletin.isCode(line);
    if (!isCode) this.bulletin.pass(line);
    this.held += line;
    if (line.trim()) this.reportOrigin ??= this.lineOrigin;
    if (isCode) this.bulletin.push(line);
    else this.release();
  }

  private release(): void {
    if (!this.settings.rawGroups) this.onText(this.held, this.reportOrigin ?? this.lineOrigin);
    this.held = '';
    this.reportOrigin = undefined;
  }

  private tell(report: Report | undefined): void {
    if (!report) return void this.release();
    const { emit, panel, clock } = this.context;
    const { kind, station, damaged, raw } = report;
    const { name, ...position } = (kind === 'land' && station && this.landStation(station)) || { name: undefined };
    const seen = { ...report.observation, ...position };
    const who = name ? `${name} (${station})` : `${kind === 'ship' ? 'Ship' : 'Station'} ${station ?? '?'}`;
    const text = describe(who, seen);
    const { latitude, longitude } = seen;
    const isPlaced = latitude !== undefined && longitude !== undefined;
    // Many ships call themselves only SHIP.
    const key = station && station !== 'SHIP' ? station : `${latitude} ${longitude}`;
    const barb = barbOf(seen);
    const label = summarise(name || station || 'Ship', seen, barb.windKnots !== null);
    const origin = this.reportOrigin ?? this.lineOrigin;
    const look = { name: label, ...barb, ...(kind !== 'ship' && { symbol: 'weather' as const }) };
    if (isPlaced) emit.track(key, kind === 'ship' ? 'ship' : 'station', { latitude, longitude, ...look }, origin);
    const fields = { kind, station, name, ...seen, weather: weatherOf(seen), damaged, raw };
    emit.message(text, fields, { ...origin, about: isPlaced ? key : undefined });
    panel.text.append(this.settings.rawGroups ? `\n${text}` : `${text}\n`);
    [this.held, this.reportOrigin] = ['', undefined];
    if (!isPlaced) return;
    this.chart.add(key, seen.hour, { latitude, longitude, label, ...barb }, clock.secondsAt(origin.sample ?? 0));
    this.showChart();
  }

  private landStation(number: string): LandStation | undefined {
    return this.stations.get(number) ?? bundledStation(number);
  }

  private showChart(): void {
    this.context.panel.map.set(this.chart.markersAt(this.settings.hour));
  }
}
