/** The report: one page that needs no other file, and runs no script. */
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { clamp, rounded } from '../../../sdk/dsp/math.ts';
import { describeTimes, describeWidth } from '../../auto/summary.ts';
import { counted, formatDuration, htmlText, printable } from '../../common/text.ts';
import { widthOf } from '../../common/view/bands.ts';
import { frequencyText } from '../../common/view/entry.ts';
import type { StationEvent } from '../../common/view/event.ts';
import { roundStep, ticks } from '../../common/view/scale.ts';
import { encodePng } from '../../files/pictures/png.ts';
import type { ReportedSignal, Sheet } from './collector.ts';
import { COLOURS, STYLE } from './style.ts';

const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const FREQUENCY_TICKS = 14;
const TIME_TICKS = 8;

const escaped = (text: string): string => htmlText(printable(text));
const percent = (share: number): string => `${rounded(100 * clamp(share, 0, 1), 2)}%`;
const image = (png: Uint8Array, alt: string): string =>
  `<img alt="${escaped(alt)}" src="data:image/png;base64,${Buffer.from(png).toString('base64')}">`;

function content(events: StationEvent[]): string {
  const text = events
    .map((event) => (event.type === 'text' ? event.text : ''))
    .join('')
    .trim();
  const messages = events.flatMap((event) =>
    event.type === 'message' ? `${formatDuration(event.at).padStart(5)}  ${event.text}` : [],
  );
  const files = events.map((event) => {
    if (event.type === 'audio')
      return `<p>${event.seconds.toFixed(1)} s of sound: ${escaped(basename(event.path))}</p>`;
    if (event.type !== 'picture') return '';
    return `<figure>${image(readFileSync(event.path), event.mode)}<figcaption>${escaped(event.mode)}</figcaption></figure>`;
  });
  const blocks = [text, messages.join('\n')].filter(Boolean).map((block) => `<pre>${escaped(block)}</pre>`);
  return [...files, ...blocks].join('');
}

const facts = (entry: ReportedSignal): string[] => [
  frequencyText(entry.frequencyHz),
  `${describeWidth(entry)} wide`,
  describeTimes(entry),
  entry.snrDb === undefined ? '' : `${Math.round(entry.snrDb)} dB`,
];

function axes(sheet: Sheet): string {
  const { unit, marks } = ticks(sheet, FREQUENCY_TICKS);
  const stepSeconds = roundStep(sheet.seconds / TIME_TICKS);
  const times = Array.from({ length: Math.ceil(sheet.seconds / stepSeconds) }, (_, at) => at * stepSeconds);
  return [
    ...marks.map(
      ({ hz, label }) =>
        `<span class="hz" style="bottom:${percent((hz - sheet.lowHz) / widthOf(sheet))}">${label} ${unit}</span>`,
    ),
    ...times.map(
      (seconds) =>
        `<span class="at" style="left:${percent(seconds / sheet.seconds)}">${formatDuration(seconds)}</span>`,
    ),
  ].join('');
}

function section(sheet: Sheet, number: number): string {
  // From the top down, as they lie in the picture.
  const entries = [...sheet.entries].sort((a, b) => Number(!a.title) - Number(!b.title) || b.lowHz - a.lowHz);
  const idOf = (at: number): string => `signal-${number}-${at + 1}`;
  const tint = ({ title }: ReportedSignal, at: number): string =>
    title ? `--tint:${COLOURS[at % COLOURS.length]};` : '';
  const boxes = entries.map((entry, at) => {
    const edges = {
      left: entry.startSeconds / sheet.seconds,
      right: 1 - entry.endSeconds / sheet.seconds,
      top: (sheet.highHz - entry.highHz) / widthOf(sheet),
      bottom: (entry.lowHz - sheet.lowHz) / widthOf(sheet),
    };
    const place = Object.entries(edges).map(([side, share]) => `${side}:${percent(share)}`);
    const name = escaped(entry.title ?? '?');
    return `<a class="box${entry.title ? '' : ' unknown'}" href="#${idOf(at)}" title="${name}, ${facts(entry)[0]}" style="${tint(entry, at)}${place.join(';')}"><b>${at + 1} ${name}</b></a>`;
  });
  const cards = entries.map((entry, at) => {
    const heading = `<h3><b>${at + 1}</b> ${escaped(entry.title ?? 'Not identified')} <span>${facts(entry).filter(Boolean).join(' · ')}</span></h3>`;
    const reason = entry.identified ? `<p>${escaped(entry.identified.reason)}</p>` : '';
    return `<article id="${idOf(at)}" style="${tint(entry, at)}">${heading}${reason}${content(entry.events)}</article>`;
  });
  const chart = `<div class="chart">${image(encodePng(sheet.picture), 'Spectrogram')}${axes(sheet)}${boxes.reverse().join('')}</div>`;
  const list = cards.join('\n') || '<p>No signal stands out of the noise.</p>';
  return `<section id="recording-${number}"><h2>${escaped(sheet.title)} <span>${escaped(sheet.subtitle)}</span></h2>${chart}<div>${list}</div></section>`;
}

/** A recording that could not be read. */
export interface Unread {
  title: string;
  cause: string;
}

function index(sheets: readonly Sheet[], unread: readonly Unread[]): string {
  const read = sheets.map(({ title, entries }, at) => {
    const modes = [...new Set(entries.flatMap((entry) => entry.title ?? []))].join(', ');
    return `<li><a href="#recording-${at + 1}">${escaped(title)}</a>: ${escaped(modes || 'nothing was read')}</li>`;
  });
  const failed = unread.map(
    ({ title, cause }) => `<li class="unread"><b>${escaped(title)}</b> could not be read: ${escaped(cause)}</li>`,
  );
  return `<nav><h2>Recordings</h2><ul>${[...failed, ...read].join('\n')}</ul></nav>`;
}

export function reportPage(sheets: readonly Sheet[], unread: readonly Unread[] = []): string {
  const isSingle = sheets.length === 1 && unread.length === 0;
  const title = escaped(isSingle ? sheets[0].title : counted(sheets.length + unread.length, 'recording'));
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Skywave</title>
<style>${STYLE}</style>
${isSingle ? '' : index(sheets, unread)}
${sheets.map((sheet, at) => section(sheet, at + 1)).join('\n')}
</html>
`;
}
