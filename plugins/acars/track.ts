/** An aircraft's fields for the map. Other plugins know the same aircraft by its registration or its call sign. */
import type { TrackFields } from 'skywave/sdk';
import type { Flight } from './flights.ts';

/** A flight number begins with its airline's IATA code, and a call sign with the ICAO one. These are the larger airlines. */
const ICAO_CODES = new Map(
  `AA:AAL AC:ACA AF:AFR AI:AIC AM:AMX AS:ASA AY:FIN AZ:ITY B6:JBU BA:BAW BR:EVA CA:CCA CI:CAL CM:CMP CV:CLX CX:CPA
   CZ:CSN DE:CFG DL:DAL DY:NOZ EI:EIN EK:UAE ET:ETH EW:EWG EY:ETD F9:FFT FI:ICE FR:RYR FX:FDX HA:HAL HV:TRA IB:IBE
   JL:JAL JQ:JST KE:KAL KL:KLM LA:LAN LH:DLH LO:LOT LS:EXS LX:SWR LY:ELY MH:MAS MS:MSR MU:CES NH:ANA NK:NKS NZ:ANZ
   OS:AUA OZ:AAR QF:QFA QR:QTR SK:SAS SN:BEL SQ:SIA SV:SVA TG:THA TK:THY TP:TAP TS:TSC U2:EZY UA:UAL VA:VOZ VS:VIR
   VY:VLG W6:WZZ WN:SWA WS:WJA 5X:UPS 5Y:GTI 6E:IGO`
    .split(/\s+/)
    .map((pair) => pair.split(':') as [string, string]),
);

function callSignOf(flight: string): string | undefined {
  const airline = ICAO_CODES.get(flight.slice(0, 2));
  return airline && airline + flight.slice(2).trim().replace(/^0+/, '');
}

export function trackFieldsOf({ registration, flight, origin, destination, eta }: Flight): TrackFields {
  const aliases = [registration.replaceAll('-', ''), (flight && callSignOf(flight)) || []].flat();
  return { aliases, registration, flight, origin, destination, eta };
}
