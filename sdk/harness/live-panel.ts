import type { Picture } from '../events.ts';
import type { ButtonHandle, PanelDeclaration, PictureHandle, TextHandle, WidgetValues } from '../panel.ts';

export type WidgetValue = WidgetValues[keyof WidgetValues];

/** A change to one widget, as sent to the views. */
export type PanelChange =
  | { key: string; value: WidgetValue }
  | { key: string; append: string }
  | { key: string; firstRow: number; rows: Uint8Array };

/** A text widget keeps this many characters. */
export const TEXT_WIDGET_LENGTH = 20_000;

/** A running plugin's widgets: holds their values, and gathers what changed until someone collects it. */
export class LivePanel {
  readonly handles: Record<string, TextHandle & PictureHandle & ButtonHandle> = {};
  readonly values: Record<string, WidgetValue> = {};
  private readonly followers: string[] = [];
  private readonly actions = new Map<string, () => void>();
  private readonly replaced = new Set<string>();
  private readonly appended = new Map<string, string>();
  private readonly paintedRows = new Map<string, [first: number, end: number]>();

  constructor(declared: PanelDeclaration) {
    for (const [key, widget] of Object.entries(declared)) {
      if (widget.kind === 'text' && widget.followsEvents) this.followers.push(key);
      this.handles[key] = {
        set: (value: WidgetValue) => {
          this.values[key] = value;
          this.replaced.add(key);
        },
        append: (text) => this.append(key, text),
        painted: (first, count = 1) => {
          const [low, end] = this.paintedRows.get(key) ?? [first, first];
          this.paintedRows.set(key, [Math.min(low, first), Math.max(end, first + count)]);
        },
        onPress: (action) => this.actions.set(key, action),
      };
    }
  }

  /** Shows emitted text in the widgets that follow it. */
  follow(text: string): void {
    for (const key of this.followers) this.append(key, text);
  }

  press(key: string): void {
    this.actions.get(key)?.();
  }

  /** What has changed since the last call. */
  collect(): PanelChange[] {
    const changes: PanelChange[] = [...this.replaced].map((key) => ({ key, value: this.values[key] }));
    for (const [key, append] of this.appended) if (!this.replaced.has(key)) changes.push({ key, append });
    for (const [key, [first, end]] of this.paintedRows) {
      const picture = this.values[key] as Picture | null | undefined;
      if (!picture || this.replaced.has(key)) continue;
      const firstRow = Math.max(0, first);
      const rowBytes = picture.width * picture.channels;
      changes.push({ key, firstRow, rows: picture.pixels.slice(firstRow * rowBytes, end * rowBytes) });
    }
    this.replaced.clear();
    this.appended.clear();
    this.paintedRows.clear();
    return changes;
  }

  private append(key: string, text: string): void {
    this.values[key] = keepEnd(`${this.values[key] ?? ''}${text}`);
    this.appended.set(key, keepEnd((this.appended.get(key) ?? '') + text));
  }
}

/** Cuts a text widget's contents only now and then, since each cut copies them. */
export const keepEnd = (text: string): string =>
  text.length > 1.25 * TEXT_WIDGET_LENGTH ? text.slice(-TEXT_WIDGET_LENGTH) : text;
