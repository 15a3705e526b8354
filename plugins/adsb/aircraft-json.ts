/** `aircraft.json`, which web maps poll, and the server for it. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { isIP } from 'node:net';
import { rounded } from 'skywave/sdk';
import type { Aircraft } from './aircraft.ts';

const MAX_CLIENTS = 64;

function entryOf(aircraft: Aircraft, nowSeconds: number): object {
  const { readings } = aircraft;
  const { fix } = aircraft.positions;
  return {
    hex: aircraft.id.toLowerCase(),
    flight: readings.callSign?.padEnd(8),
    r: aircraft.registration,
    alt_baro: readings.onGround ? 'ground' : readings.altitudeFeet,
    alt_geom: readings.satelliteAltitudeFeet,
    gs: readings.speedKnots,
    track: readings.headingDegrees,
    mag_heading: readings.magneticHeadingDegrees,
    baro_rate: readings.climbFeetPerMinute,
    squawk: readings.squawk,
    emergency: readings.emergency,
    category: readings.category,
    nav_qnh: readings.altimeterHectopascals,
    nav_altitude_mcp: readings.selectedAltitudeFeet,
    nav_heading: readings.selectedHeadingDegrees,
    version: readings.adsbVersion,
    lat: fix?.latitude,
    lon: fix?.longitude,
    seen_pos: fix && rounded(nowSeconds - fix.seconds, 1),
    messages: aircraft.frames,
    seen: rounded(nowSeconds - aircraft.heardSeconds, 1),
    rssi: aircraft.levelDb,
  };
}

export interface Snapshot {
  aircraft: readonly Aircraft[];
  frames: number;
  seconds: number;
  utcMs: number;
}

const aircraftJson = ({ aircraft, frames, seconds, utcMs }: Snapshot): object => ({
  now: rounded(utcMs / 1000, 1),
  messages: frames,
  aircraft: aircraft.map((one) => entryOf(one, seconds)),
});

/** Guards against DNS rebinding, by which a web page could read the aircraft and so learn where the user lives. */
function isLocalName(host = ''): boolean {
  const name = host.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
  return name === 'localhost' || isIP(name) !== 0;
}

export class JsonServer {
  private isPrivate = true;
  private readonly server = createServer((request, response) => {
    const document = this.documentAt(request.url?.split('?')[0].replace(/^\/data/, ''));
    const plain = { 'content-type': 'text/plain' };
    if (this.isPrivate && !isLocalName(request.headers.host))
      response.writeHead(403, plain).end('Ask for localhost.\n');
    else if (!document) response.writeHead(404, plain).end('The aircraft are at /data/aircraft.json.\n');
    else
      response
        .writeHead(200, { 'content-type': 'application/json', 'cache-control': 'no-store' })
        .end(JSON.stringify(document));
  });

  constructor(private readonly snapshot: () => Snapshot) {
    this.server.maxConnections = MAX_CLIENTS;
  }

  async listen(port: number, address: string): Promise<void> {
    this.isPrivate = /^(127\.|::1$)/.test(address);
    await once(this.server.listen(port, address), 'listening');
    // A connection that cannot be accepted is no reason to stop decoding.
    this.server.on('error', () => {});
  }

  close(): Promise<unknown> {
    return new Promise((resolve) => this.server.close(resolve).closeAllConnections());
  }

  private documentAt(path: string | undefined): object | undefined {
    if (path === '/receiver.json') return { version: 'skywave', refresh: 1000, history: 0 };
    return path === '/aircraft.json' ? aircraftJson(this.snapshot()) : undefined;
  }
}
