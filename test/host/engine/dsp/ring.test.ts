import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RingReader, RingWriter, recordWords } from '../../../../host/engine/dsp/ring.ts';

test('whatever the order of writes and reads, what was accepted comes out whole and in order', () => {
  const actions = fc.array(fc.oneof(fc.nat(40), fc.constant('read')), { maxLength: 300, size: 'max' });
  const property = fc.property(actions, (steps) => {
    const writer = new RingWriter(recordWords(40) + recordWords(), 5);
    const reader = new RingReader(writer.memory);
    const sent = [];
    const got = [];
    const read = () => {
      const record = reader.next();
      if (record) got.push(structuredClone(record));
    };
    for (const [at, step] of steps.entries()) {
      if (step === 'read') read();
      else if (writer.reserve()) {
        const samples = new Float32Array(step).map((_, n) => at + n / 64);
        writer.retune(at, 1e9 + at + 0.5);
        writer.samples(at, samples);
        writer.commit();
        sent.push(
          { kind: 'retune', channel: at, frequencyHz: 1e9 + at + 0.5 },
          { kind: 'samples', channel: at, samples },
        );
      } else expect(got.length).toBeLessThan(sent.length);
    }
    writer.close();
    while (!reader.ended) read();
    expect(got).toEqual(sent);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
