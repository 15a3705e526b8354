import { Squelch, StationSelector } from 'skywave/sdk';
import { describe, expect, test } from 'vitest';

describe('Squelch', () => {
  /** Pushes the letters a, b, c… with this evidence, and returns what is released. */
  function released(evidence, { enough = Infinity, ...options } = {}) {
    let text = '';
    const release = (letter) => {
      text += letter;
    };
    const squelch = new Squelch({ openAt: 5, closeAt: 4, release, ...options });
    for (const [at, value] of evidence.entries()) squelch.push(String.fromCharCode(97 + at), value);
    squelch.close(enough);
    return text;
  }

  test('releases a transmission from its first item, without the noise to either side', () => {
    expect(released([1, -2, 2, 2, 2, 1, -1, -1])).toBe('cdef');
  });

  test('carries text through a short fade, but not through a long one', () => {
    expect(released([5, -3, 3])).toBe('abc');
    expect(released([5, -3, -3, 3, 3])).toBe('ade');
  });

  test('may ask less of a transmission that has ended', () => {
    expect(released([2, 1])).toBe('');
    expect(released([2, 1], { enough: 3 })).toBe('ab');
  });

  test('stays shut until its further condition holds', () => {
    const mayOpen = (held) => held.length > 2;
    expect(released([9, 9], { mayOpen })).toBe('');
    expect(released([9, 9, 9], { mayOpen })).toBe('abc');
  });
});

describe('Chooser', () => {
  /** Each station is a string of one character a second, with spaces for silence. */
  function printed(nearest, ...stations) {
    let text = '';
    const print = (piece, isNew) => {
      text += (isNew ? '|' : '') + piece.text;
    };
    const selector = new StationSelector({ rateHz: 1, nearest, print });
    for (let sample = 0; sample < 12; sample++) {
      for (const [sent, offsetHz, levelDb] of stations) {
        const piece = { text: sent[sample]?.trim(), sample, endSample: sample + 1, offsetHz, levelDb };
        if (piece.text) selector.offer(sent, piece);
      }
      selector.advance(sample + 1);
    }
    selector.end(12);
    return text;
  }

  test('takes the strongest, or the nearest', () => {
    const stations = [
      ['abcdefghijkl', 5, -20],
      ['ABCDEFGHIJKL', 60, 0],
    ];
    expect(printed(false, ...stations)).toBe('|ABCDEFGHIJKL');
    expect(printed(true, ...stations)).toBe('|abcdefghijkl');
  });

  test('leaves a station only for a much stronger one', () => {
    expect(printed(false, ['abcdefghijkl', 0, 0], ['  ABC', 500, 3])).toBe('|abcdefghijkl');
    expect(printed(false, ['abcde', 0, 0], ['  ABC', 500, 10])).toBe('|abc|ABC');
  });

  test('prints a weak answer between two overs, in order', () => {
    expect(printed(false, ['ab   cd', 0, 0], ['  ABC', 50, -30])).toBe('|ab|ABC|cd');
  });
});
