import { type Screen, terminal } from './terminal.ts';

/** Keeps one recording's lines back while those of the one before it are still coming. */
export class HeldScreen implements Screen {
  private held: (() => void)[] | undefined = [];

  get isHeld(): boolean {
    return this.held !== undefined;
  }

  out(text: string): void {
    this.inTurn(() => terminal.out(text));
  }

  endLine(): void {
    this.inTurn(() => terminal.endLine());
  }

  note(text: string, style?: { faint?: boolean }): void {
    this.inTurn(() => terminal.note(text, style));
  }

  release(): void {
    for (const write of this.held ?? []) write();
    this.held = undefined;
  }

  private inTurn(write: () => void): void {
    if (this.held) this.held.push(write);
    else write();
  }
}
