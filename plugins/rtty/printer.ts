/** Codes to text. */
import { BAUDOT, BaudotDecoder, clamp, type Origin } from 'skywave/sdk';
import type { RttySettings } from './declarations.ts';
import type { Frame } from './frame.ts';

export interface TextOrigin extends Origin {
  /** The character was lost in noise, or another reading of it was nearly as likely. */
  doubtful?: boolean;
  /** The character did not follow the last one at once. */
  afterPause?: boolean;
}

export type Print = (text: string, origin: TextOrigin) => void;

export interface Printer {
  print(pattern: number, origin: Origin): void;
  /** Prints what is being held back. */
  flush(): void;
}

const PARITY_ERROR = '\uFFFD';
/** All control characters but tab, line feed and carriage return. */
const CONTROLS = /[^\P{Cc}\t\n\r]/gu;
/** This many codes in a row that are all numbers as figures are hardly a word. */
const GROUP_LENGTH = 5;
const NUMERIC = /^[\d/.,-]+$/;

class AsciiPrinter implements Printer {
  private readonly utf8 = new TextDecoder();

  constructor(
    private readonly frame: Frame,
    private readonly onText: Print,
  ) {}

  print(pattern: number, origin: Origin): void {
    const { frame } = this;
    const text = frame.parityHolds(pattern)
      ? this.utf8.decode(Uint8Array.of(frame.codeOf(pattern)), { stream: true })
      : PARITY_ERROR;
    this.onText(text.replace(CONTROLS, ''), origin);
  }

  flush(): void {}
}

/**
 * After figures and a space, amateur programs carry on in letters with no shift, and weather stations carry on in
 * figures with none. Left on auto, a word in that position is held back and judged by its looks and by the
 * sender's habits.
 */
class BaudotPrinter implements Printer {
  private readonly decoder: BaudotDecoder;
  /** A word that came after figures and a space with no shift; undefined when not at such a place. */
  private unshifted: { code: number; origin: Origin }[] | undefined;
  /** Above 0, the sender seems to rely on unshift-on-space. */
  private habit: number;
  private readonly figures: BaudotDecoder;

  constructor(
    private readonly frame: Frame,
    private readonly settings: RttySettings,
    amateur: boolean,
    private readonly onText: Print,
  ) {
    this.decoder = new BaudotDecoder(settings.alphabet, settings.unshiftOnSpace === 'on');
    this.figures = new BaudotDecoder(settings.alphabet);
    this.figures.decode(BAUDOT.figures);
    this.habit = amateur ? 1 : 0;
  }

  print(pattern: number, origin: Origin): void {
    if (!this.frame.parityHolds(pattern)) {
      this.flush();
      this.onText(PARITY_ERROR, origin);
      return;
    }
    const code = this.frame.codeOf(pattern);
    const { unshifted } = this;
    if (unshifted) {
      const shifts = code === BAUDOT.figures || code === BAUDOT.letters || code === BAUDOT.blank;
      if (!shifts && code !== BAUDOT.space && code !== BAUDOT.carriageReturn && code !== BAUDOT.lineFeed) {
        if (unshifted.push({ code, origin }) === GROUP_LENGTH) this.flush();
        return;
      }
      // Only a sender who allows for unshift-on-space has reason to send the figures shift again.
      if (code === BAUDOT.figures) this.note(unshifted.length > 0 ? 3 : 1);
      if (code === BAUDOT.letters && unshifted.length === 0) this.note(-1);
      if (shifts || unshifted.length > 0) this.flush();
    }
    this.onText(this.decoder.decode(code), origin);
    if (code === BAUDOT.space && this.decoder.inFigures && this.settings.unshiftOnSpace === 'auto') this.unshifted = [];
  }

  flush(): void {
    const word = this.unshifted ?? [];
    this.unshifted = undefined;
    if (word.length === 0) return;
    const numeric = NUMERIC.test(word.map(({ code }) => this.figures.decode(code) || '?').join(''));
    if (!numeric) this.note(1);
    else if (word.length === GROUP_LENGTH) this.note(-2);
    if (this.habit > 0) this.decoder.unshift();
    for (const { code, origin } of word) this.onText(this.decoder.decode(code), origin);
  }

  private note(weight: number): void {
    this.habit = clamp(this.habit + weight, -3, 4);
  }
}

/** `amateur` says which habits to expect until the sender shows its own. */
export function createPrinter(frame: Frame, settings: RttySettings, amateur: boolean, onText: Print): Printer {
  return frame.dataBits === 5 ? new BaudotPrinter(frame, settings, amateur, onText) : new AsciiPrinter(frame, onText);
}
