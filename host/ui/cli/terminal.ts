import { printable } from '../../common/text.ts';

const CLEAR_LINE = '\r\x1b[K';
const { stdout, stderr } = process;

export type Screen = Pick<Terminal, 'out' | 'endLine' | 'note'> & { readonly isHeld?: boolean };

/** Standard output for results and standard error for all else, sharing one screen without trampling each other. */
class Terminal {
  /** While another view has the screen, notes go to it. */
  divertNotes: ((text: string) => void) | undefined;
  /** The command has more to do than printing, and goes on when standard output fails. */
  outlastsOutput = false;
  outputFailed = false;
  private midLine = false;
  private progressLine = '';

  /** Writes results, which the caller has made safe. */
  out(text: string): void {
    if (!text) return;
    this.around(() => {
      stdout.write(text);
      this.midLine = !text.endsWith('\n');
    });
  }

  endLine(): void {
    if (this.midLine) this.out('\n');
  }

  /** A line for the user on standard error. */
  note(text: string, { faint = false } = {}): void {
    if (this.divertNotes) {
      this.divertNotes(text);
      return;
    }
    if (stdout.isTTY) this.endLine();
    const line = printable(text);
    this.around(() =>
      stderr.write(faint && stderr.isTTY && stderr.hasColors() ? `\x1b[2m${line}\x1b[22m\n` : `${line}\n`),
    );
  }

  /** Shows a line that stays at the bottom; an empty one removes it. */
  progress(line: string): void {
    this.around(() => {
      this.progressLine = line;
    });
  }

  /** Resolves when all that was written has left the process. */
  async drain(): Promise<void> {
    await Promise.all([stdout, stderr].map((stream) => new Promise((resolve) => stream.write('', resolve))));
  }

  private get showsProgress(): boolean {
    return this.progressLine !== '' && !(this.midLine && stdout.isTTY);
  }

  private around(write: () => void): void {
    if (this.showsProgress) stderr.write(CLEAR_LINE);
    write();
    if (this.showsProgress) stderr.write(this.progressLine);
  }
}

export const terminal = new Terminal();
