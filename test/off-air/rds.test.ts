import { readFileSync } from 'node:fs';
import { runPlugin } from 'skywave/sdk/testing';
import { beforeEach, expect, test } from 'vitest';
import rds from '../../plugins/rds/index.ts';
import { StationTracker } from '../../plugins/rds/station-tracker.ts';
import { groupsIn, isWhole } from '../plugins/rds/signals.ts';
import { skywave } from '../support/cli.ts';
import { corpusCase, corpusPath, readCorpus } from '../support/corpus.ts';
import { needCorpus } from '../support/needs.ts';

beforeEach(needCorpus);

const vector = (name) => readFileSync(corpusPath(`rds/vectors/${name}`), 'utf8');
const distinct = (values) => [...new Set(values.flat().filter(Boolean))].sort();

test.for(['de-rtplus', 'se-charset', 'se-eon-clock', 'us-rbds'])('the groups of %s say what redsea says', (name) => {
  const own = [];
  const tracker = new StationTracker('auto', (station) => {
    const { shownName, text, clock, country, call, programmeType, tags, trafficProgramme, frequencies } = station;
    own.push({ shownName, text, clock, country, call, programmeType, tags, trafficProgramme, ...frequencies.at(0) });
  });
  for (const group of groupsIn(vector(`${name}.hex`))) tracker.receive(group);
  const peer = vector(`${name}.redsea.jsonl`).trim().split('\n').map(JSON.parse);
  const agree = (ours, theirs) => expect(distinct(own.map(ours))).toEqual(distinct(peer.map(theirs)));
  const keys = {
    shownName: 'ps',
    text: 'radiotext',
    clock: 'clock_time',
    call: 'callsign',
    programmeType: 'prog_type',
  };
  for (const [key, peers] of Object.entries(keys))
    agree(
      (one) => one[key],
      (one) => one[peers]?.trim(),
    );
  agree(
    ({ country, trafficProgramme }) => [country?.toLowerCase(), trafficProgramme],
    ({ country, tp }) => [country, tp],
  );
  agree(
    ({ tags }) => Object.entries(tags).map(String),
    (one) => one.radiotext_plus?.tags?.map((tag) => `${tag['content-type']},${tag.data}`),
  );
  agree(
    ({ sameHz }) => sameHz.map((hz) => hz / 1000),
    (one) => one.alt_frequencies_a ?? one.alt_frequencies_b?.same_programme,
  );
});

test.for(['d99-mpx.flac', 'pifmrds-stereo-250k.cu8'])(
  '%s gives every whole group that redsea gets, and more',
  async (file) => {
    const { files } = await runPlugin(rds, await readCorpus(`rds/${file}`), { settings: { saveGroups: true } });
    const { groups, peerFinds } = corpusCase(`rds/${file}`);
    const own = groupsIn(Object.values(files).join('')).filter(isWhole);
    expect(own).toEqual(expect.arrayContaining(groupsIn(groups.join('\n')).filter(isWhole)));
    expect(own.length).toBeGreaterThan(peerFinds['redsea wholeGroups']);
  },
);

test("auto reads rtl_fm's multiplex from standard input", async () => {
  const { samples } = await readCorpus('rds/d99-mpx.flac');
  const input = Buffer.from(Int16Array.from(samples, (value) => 32_767 * value).buffer);
  const { events } = await skywave(['decode', '-', '--format', 's16', '--rate', '171k', '--json'], { input });
  const messages = events.filter(({ type }) => type === 'message');
  expect(messages.map(({ text }) => text)).toEqual(['9890 D99', '9890 D99: ESCUCHAS D99']);
});
