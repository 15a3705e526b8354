/** The ways in which a KiwiSDR turns a listener away. */

const MAX_QUOTE_LENGTH = 200;
/** Coming straight back would take the place that the owner has just freed. */
const DISMISSED_MINUTES = 15;
/** A receiver bans an address that tries five times after its daily limit. */
const DAILY_LIMIT_MINUTES = 24 * 60;

/** By the value of `badp`. Other values concern the administrator's page. */
const LOGIN_FAULTS = new Map([
  ['1', 'it asks for a password, or all its channels that need none are busy'],
  ['2', 'it is still starting'],
  ['3', 'it takes no listener from this address'],
  ['5', 'it takes one connection from each address, and has one from this one'],
  ['6', 'it is updating its database'],
]);

/** By the value of `down`. */
const OUTAGES = new Map([
  ['1', 'it is updating its software'],
  ['2', 'it is making a backup'],
]);

export interface Refusal {
  cause: string;
  /** How long to leave the receiver alone. */
  awayMinutes?: number;
}

/** Text from the receiver's owner, as one short line. */
const quote = (text = ''): string =>
  text
    .replace(/[\p{C}\s]+/gu, ' ')
    .trim()
    .slice(0, MAX_QUOTE_LENGTH);

const countOf = (text = ''): number => Number.parseInt(text, 10) || 0;

/** Undefined if these values are no refusal. `listening` is true once the receiver has let us in. */
export function refusalIn(values: Map<string, string>, listening: boolean): Refusal | undefined {
  const { badp, down, too_busy, redirect, reason_disabled, ip_limit, inactivity_timeout } = Object.fromEntries(values);
  if (values.has('too_busy')) {
    const channels = countOf(too_busy);
    const cause = channels ? `it is busy: all ${channels} channels that it offers are taken` : 'it takes only browsers';
    // An owner's limit on programs other than browsers is enforced some seconds into the visit.
    return { cause, awayMinutes: listening ? DISMISSED_MINUTES : undefined };
  }
  if (values.has('redirect')) {
    // That is another receiver, perhaps in another place, so the choice is the user's.
    const { hostname, port } = URL.canParse(redirect) ? new URL(redirect) : { hostname: '', port: '' };
    return { cause: `it is busy${hostname && `; its owner suggests kiwisdr://${quote(hostname)}:${port || 80}`}` };
  }
  if (values.has('exclusive_use')) return { cause: 'it is busy: one listener has the whole of it' };
  if (values.has('badp') && badp !== '0') {
    return { cause: LOGIN_FAULTS.get(badp) ?? `it refuses the login, with code ${countOf(badp)}` };
  }
  if (values.has('down')) {
    const reason = quote(reason_disabled);
    return { cause: OUTAGES.get(down) ?? `its owner has taken it off the air${reason && `: ${reason}`}` };
  }
  if (values.has('ip_limit')) {
    return { cause: `its limit of ${countOf(ip_limit)} minutes a day is used up`, awayMinutes: DAILY_LIMIT_MINUTES };
  }
  if (values.has('inactivity_timeout')) {
    const cause = `it ends a visit after ${countOf(inactivity_timeout)} minutes without tuning`;
    return { cause, awayMinutes: DISMISSED_MINUTES };
  }
  if (values.has('kiwi_kick')) return { cause: 'its owner has ended the visit', awayMinutes: DISMISSED_MINUTES };
  return undefined;
}
