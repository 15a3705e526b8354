/** The templates and text macros that come with the studio. */
import { RECEIVED } from '../../../common/view/patterns.ts';
import { layersSchema, type Template, type TextMacro } from '../../../common/view/studio-schemas.ts';

const [YELLOW, CYAN, WHITE] = ['#ffe640', '#70f0ff', '#ffffff'];
const BAR = { kind: 'bar', text: '{mycall}  {mylocator}' };
const INSET = { kind: 'picture', picture: RECEIVED, x: 0.57, y: 0.35, size: 0.4 };

const text = (words: string, align: 'left' | 'center' | 'right', y: number, size: number, colour: string): object => ({
  ...{ kind: 'text', text: words, align, y, size, colour },
  x: { left: 0.04, center: 0.5, right: 0.96 }[align],
});
const TO = text('{call}', 'left', 0.09, 0.22, YELLOW);
const FROM = text('de {mycall}', 'right', 0.79, 0.17, WHITE);

const LAYERS = {
  CQ: [
    BAR,
    text('CQ CQ', 'center', 0.14, 0.3, YELLOW),
    text('{mycall}', 'center', 0.52, 0.24, WHITE),
    text('{mylocator}', 'center', 0.81, 0.13, CYAN),
  ],
  Reply: [BAR, INSET, TO, text('RSV\n{report}', 'left', 0.38, 0.16, CYAN), FROM],
  QSL: [
    BAR,
    INSET,
    TO,
    text('QSL {report}', 'left', 0.37, 0.13, CYAN),
    text('{date}\n{time} UTC', 'left', 0.55, 0.085, WHITE),
    FROM,
  ],
  '73': [BAR, TO, text('TNX {name}', 'left', 0.33, 0.12, WHITE), text('73', 'center', 0.45, 0.34, CYAN), FROM],
  Repeater: [{ kind: 'bar', text: '{mycall} repeater  {time} UTC  {call}', background: '#102060' }],
};

// Numeric keys come first in an object, and 73 belongs after the rest of a contact.
export const BUNDLED_TEMPLATES: Template[] = (['CQ', 'Reply', 'QSL', '73', 'Repeater'] as const).map((name) => ({
  name,
  layers: layersSchema.parse(LAYERS[name]),
}));

export const BUNDLED_MACROS: TextMacro[] = [
  { name: 'CQ', text: 'CQ CQ CQ DE {mycall} {mycall} {mycall} K\n' },
  { name: 'Answer', text: '{call} DE {mycall} {mycall} K\n' },
  { name: 'Report', text: '{call} DE {mycall} UR RST {report} {report} NAME {myname} LOC {mylocator} K\n' },
  { name: 'Contest', text: '{call} {report} {serial} {serial} DE {mycall}\n' },
  { name: '73', text: '{call} DE {mycall} TNX QSO 73 SK\n' },
];
