import { Transcript } from 'skywave/sdk';
import { expect, test } from 'vitest';

function transcribe(...pieces) {
  const lines = [];
  const transcript = new Transcript((line, { sample }) => lines.push([line, sample]));
  for (const [sample, piece] of pieces.entries()) transcript.add(piece, { sample });
  transcript.endLine();
  return { lines, latest: transcript.latest };
}

test('passes on whole lines, each with the origin of its first character', () => {
  expect(transcribe(' ', 'CQ', ' DX \n\n', 'K')).toEqual({
    lines: [
      ['CQ DX\n', 1],
      ['K\n', 3],
    ],
    latest: ' CQ DX K',
  });
});

test('breaks a long line between words, or anywhere if it has none, and keeps only the latest text', () => {
  expect(transcribe('abcdefgh '.repeat(10)).lines.map(([line]) => line.length)).toEqual([81, 9]);
  const { lines, latest } = transcribe('x'.repeat(500));
  expect(lines.map(([line]) => line.length)).toEqual([161, 161, 161, 21]);
  expect(latest).toHaveLength(400);
});
