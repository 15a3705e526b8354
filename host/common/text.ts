/** Text from the air, from plugins and from file names must stay text. */

/** Control characters other than tab and line feed, and those that reorder or split what is shown. */
const UNSAFE = /[^\P{Cc}\t\n]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const hex = (character: string): string => character.charCodeAt(0).toString(16).padStart(4, '0');

/** Text that cannot command a terminal. Carriage returns go; C0 controls become their pictures, such as ␛. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => {
    const code = character.charCodeAt(0);
    return character === '\r' ? '' : code < 32 ? String.fromCharCode(0x2400 + code) : '\ufffd';
  });
}

/** Text that stays text in a page, and in its attributes. */
export const htmlText = (text: string): string => text.replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** JSON in one line, which is safe on a terminal too. */
export const jsonLine = (value: unknown): string =>
  JSON.stringify(value).replace(UNSAFE, (character) => `\\u${hex(character)}`);

/** `m:ss`, or `h:mm:ss`. */
export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  const pair = (count: number): string => String(count).padStart(2, '0');
  const minutes = Math.floor(whole / 60) % 60;
  return `${whole >= 3600 ? `${Math.floor(whole / 3600)}:${pair(minutes)}` : minutes}:${pair(whole % 60)}`;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
