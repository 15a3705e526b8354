/** What takes the keys for a while, in the panel's place: a menu, or a line to type. */
import { fit, INK, type Row, widthOfText } from './cells.ts';

export interface Key {
  name?: string;
  /** The character, if it is one. */
  text?: string;
  shift?: boolean;
  ctrl?: boolean;
}

export interface Overlay {
  readonly hint: string;
  draw(width: number, height: number): Row[];
  press(key: Key): unknown;
}

export interface MenuItem {
  label: string;
  detail?: string;
  choose(): unknown;
}

/** Opens a menu that closes once an item is chosen. */
export type Offer = (title: string, items: MenuItem[]) => void;

export class Menu implements Overlay {
  readonly hint = '↑↓ move  Enter choose  Esc back';
  private at = 0;

  /** The items are asked for at each drawing, so that they show the present state. */
  constructor(
    private readonly title: string,
    private readonly items: () => MenuItem[],
  ) {}

  draw(width: number, height: number): Row[] {
    const items = this.items();
    const first = Math.max(0, Math.min(this.at - (height >> 1), items.length - height + 1));
    const labelWidth = Math.max(...items.map(({ label }) => widthOfText(label))) + 3;
    const rows = items.map(({ label, detail = '' }, at): Row => {
      const row: Row = [
        [at === this.at ? '› ' : '  ', INK.accent],
        ...fit([[label]], labelWidth),
        [detail, at === this.at ? INK.accent : INK.muted],
      ];
      return fit(row, width, at === this.at ? INK.bar : undefined);
    });
    return [[[this.title, INK.accent]], ...rows.slice(first)];
  }

  press({ name }: Key): unknown {
    const items = this.items();
    if (name === 'up' || name === 'down') this.at = (this.at + items.length + (name === 'up' ? -1 : 1)) % items.length;
    return name === 'enter' && items[this.at]?.choose();
  }
}

export class Prompt implements Overlay {
  readonly hint = 'Enter set  Esc back';
  private typed = '';

  constructor(
    private readonly title: string,
    private readonly help: string,
    private readonly accept: (typed: string) => unknown,
  ) {}

  draw(): Row[] {
    return [
      [[this.title, INK.accent]],
      [['› ', INK.accent], [this.typed], ['█', INK.accent]],
      [[this.help, INK.muted]],
    ];
  }

  press({ name, text, ctrl }: Key): unknown {
    if (name === 'enter') return this.accept(this.typed);
    if (name === 'backspace') this.typed = [...this.typed].slice(0, -1).join('');
    else if (text && !ctrl && text >= ' ') this.typed += text;
    return undefined;
  }
}
