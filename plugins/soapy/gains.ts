/** A device's overall gain, its AGC and its stages. */
import { type Setting, type SettingsDeclaration, setting, type Tuning } from 'skywave/sdk';
import type { Channel, Library, Range } from './library.ts';
import type { Quirks } from './quirks.ts';

const gainSetting = (described: { label: string; help: string }, { minimum, maximum }: Range): Setting =>
  setting.number({ unit: 'dB', ...described, min: minimum, max: maximum, default: 'auto' });

export class Gains {
  readonly declared: SettingsDeclaration = {};
  private readonly stages: string[];
  private readonly hasAgc: boolean;
  private readonly whole: Range;

  constructor(
    private readonly library: Library,
    private readonly channel: Channel,
    private readonly quirks: Quirks,
  ) {
    const { calls } = library;
    this.stages = library.list<string>('str', 'listGains', ...channel);
    this.hasAgc = calls.hasGainMode(...channel);
    this.whole = calls.getGainRange(...channel);
    if (this.whole.minimum < this.whole.maximum) {
      const usualHelp = this.hasAgc ? "auto is the radio's own AGC." : 'It has no AGC: auto is half way.';
      this.declared.gain = gainSetting({ label: 'Gain', help: quirks.gainHelp ?? usualHelp }, this.whole);
    }
    for (const stage of this.stages.length > 1 ? this.stages : []) {
      const described = { label: `${stage} gain`, help: 'auto leaves it to the gain.', ...quirks.stages?.[stage] };
      this.declared[`gain${stage}`] = gainSetting(described, calls.getGainElementRange(...channel, stage));
    }
  }

  /** A stage that is set by itself overrules its share of the overall gain. */
  apply(settings: Tuning['settings']): void {
    const { library, channel, quirks, whole } = this;
    const gainDb = typeof settings.gain === 'number' ? settings.gain : 'auto';
    const given = this.stages.filter((stage) => typeof settings[`gain${stage}`] === 'number');
    const agc = gainDb === 'auto' && given.every((stage) => quirks.besideAgc?.includes(stage));
    if (this.hasAgc) library.checked('setGainMode', ...channel, agc);
    if (this.declared.gain && !quirks.spread && !(this.hasAgc && gainDb === 'auto')) {
      library.checked('setGain', ...channel, gainDb === 'auto' ? (whole.minimum + whole.maximum) / 2 : gainDb);
    }
    const shares = quirks.spread?.(gainDb);
    for (const stage of this.stages) {
      const value = given.includes(stage) ? settings[`gain${stage}`] : shares?.[stage];
      if (value !== undefined) library.checked('setGainElement', ...channel, stage, value);
    }
  }
}
