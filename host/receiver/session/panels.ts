import type { PanelChange } from '../../../sdk/harness/live-panel.ts';
import { radioBand } from '../../../sdk/input.ts';
import type { Label, PanelDeclaration } from '../../../sdk/panel.ts';
import { formatDuration } from '../../common/text.ts';
import { widthOf } from '../../common/view/bands.ts';
import { applyChanges, type PanelValues } from '../../common/view/panel.ts';
import type { InstanceState, Update } from '../../common/view/state.ts';
import type { LoadedDecoder } from '../../engine/pipeline/loaded-decoder.ts';
import type { Pipeline } from '../../engine/pipeline/pipeline.ts';
import { isDemodulated, isTunable, onAir, sidebandSign } from '../../engine/sources/placement.ts';
import { fitChanges } from './widget-values.ts';

const MAX_LABELS = 200;
const MAX_LABEL_LENGTH = 40;
/** A shorter gap, such as that of a retune, is not marked in the text. */
const NOTABLE_GAP_SECONDS = 1;

interface Shown {
  declared: PanelDeclaration;
  values: PanelValues;
  labels: readonly Label[];
  sounds?: boolean;
  /** Views have yet to get its values. */
  withheld?: boolean;
}

/** What each of a pipeline's instances shows at present, so that a view can join at any time. */
export class Panels {
  private readonly shown = new WeakMap<LoadedDecoder, Shown>();
  /** The panels of the same source before it was opened again, until a decoder takes each over. */
  private inherited: { decoder: LoadedDecoder; shown: Shown }[] = [];
  private lostSamples = 0;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly send: (update: Update) => void,
  ) {
    pipeline.on('break', ({ lostSamples = 0 }) => {
      this.lostSamples += lostSamples;
    });
    pipeline.on('samples', () => this.lostSamples > 0 && this.markGap());
    pipeline.on('sound', (_, decoder) => {
      this.of(decoder).sounds = true;
    });
    pipeline.on('event', (_, decoder) => {
      const shown = this.of(decoder);
      if (!shown.withheld || decoder.onStandby) return;
      shown.withheld = false;
      this.send(this.wholePanel(decoder));
    });
    pipeline.on('report', (report, decoder) => {
      const shown = this.of(decoder);
      if (report.type === 'started') this.restart(decoder, shown);
      else {
        if (Array.isArray(report.labels)) shown.labels = report.labels.slice(0, MAX_LABELS);
        this.change(decoder, fitChanges(shown.declared, report.changes));
      }
    });
  }

  inherit(before: Panels): void {
    this.inherited = before.visible.map((decoder) => ({ decoder, shown: before.of(decoder) }));
  }

  instances(): InstanceState[] {
    const { source } = this.pipeline;
    return this.visible.map((decoder) => {
      const { plan, error, lastFault, lostSamples, dopplerHz, cpuShare } = decoder.instance;
      const { input, settings } = plan;
      const frequenciesHz = plan.frequenciesHz.map((hz) => hz + dopplerHz);
      const { lowHz, highHz } = radioBand(input);
      const below = isDemodulated(source, input) && sidebandSign(source) < 0 && lowHz === 0;
      const { labels, sounds = false } = this.of(decoder);
      return {
        id: decoder.id,
        plugin: decoder.spec.pluginId,
        frequenciesHz,
        ...(below ? { lowHz: -highHz, highHz: 0 } : { lowHz, highHz }),
        tunable: isTunable(source, plan),
        found: decoder.owner === 'auto',
        behind: decoder.instance.behind,
        sounds,
        track: source.tracks > 1 ? decoder.track + 1 : null,
        settings,
        error: error?.message ?? null,
        lastFault: lastFault?.message ?? null,
        cpuShare: error ? 0 : Number(cpuShare.toFixed(3)),
        lostSamples,
        labels: labels.flatMap((label) => {
          const frequencyHz = onAir(source, input, frequenciesHz[label?.channel ?? 0] + label?.offsetHz);
          return Number.isFinite(frequencyHz) ? { text: `${label.text}`.slice(0, MAX_LABEL_LENGTH), frequencyHz } : [];
        }),
      };
    });
  }

  snapshot(): Update[] {
    return this.visible.map((decoder) => this.wholePanel(decoder));
  }

  private get visible(): LoadedDecoder[] {
    return [...this.pipeline.decoders].filter(({ onStandby }) => !onStandby);
  }

  private wholePanel(decoder: LoadedDecoder): Update {
    const values = Object.entries(this.of(decoder).values);
    const changes = values.flatMap(([key, value]) => (value === undefined ? [] : { key, value }));
    return { type: 'panel', instance: decoder.id, changes };
  }

  private of(decoder: LoadedDecoder): Shown {
    const declared = decoder.instance.plan.plugin.manifest.panel;
    const shown = this.shown.get(decoder) ?? this.takeOver(decoder) ?? { declared, values: {}, labels: [] };
    this.shown.set(decoder, shown);
    return shown;
  }

  /** The inherited panel of the same plugin that was nearest in frequency. */
  private takeOver({ spec, track, instance }: LoadedDecoder): Shown | undefined {
    const distanceHz = ({ decoder }: Panels['inherited'][number]): number =>
      Math.abs(decoder.instance.plan.frequenciesHz[0] - instance.plan.frequenciesHz[0]);
    const reachHz = widthOf(radioBand(instance.plan.input));
    const [nearest] = this.inherited
      .filter(({ decoder }) => decoder.spec.pluginId === spec.pluginId && decoder.track === track)
      .filter((one) => distanceHz(one) <= reachHz || one.decoder.spec.frequencyHz === spec.frequencyHz)
      .sort((a, b) => distanceHz(a) - distanceHz(b));
    this.inherited = this.inherited.filter((one) => one !== nearest);
    return nearest && { ...nearest.shown, withheld: true };
  }

  private markGap(): void {
    const seconds = this.lostSamples / this.pipeline.source.rateHz;
    this.lostSamples = 0;
    if (seconds < NOTABLE_GAP_SECONDS) return;
    const append = `\n[no samples for ${seconds < 60 ? `${seconds.toFixed(1)} s` : formatDuration(seconds)}]\n`;
    for (const decoder of this.visible) {
      const { declared, values } = this.of(decoder);
      // A reloaded plugin may have dropped a widget whose key is still among the values.
      const keys = Object.keys(values).filter((key) => declared[key]?.kind === 'text' && declared[key].followsEvents);
      this.change(
        decoder,
        keys.map((key) => ({ key, append })),
      );
    }
  }

  /** A new run starts with empty widgets, but what the last one read stays in view. */
  private restart(decoder: LoadedDecoder, shown: Shown): void {
    const before = shown.declared;
    shown.declared = decoder.instance.plan.plugin.manifest.panel;
    shown.labels = [];
    const isKept = (key: string): boolean => before[key]?.kind === 'text' && shown.declared[key]?.kind === 'text';
    const stale = Object.keys(shown.values).filter((key) => !isKept(key));
    this.change(
      decoder,
      stale.map((key) => ({ key, value: null })),
    );
  }

  private change(decoder: LoadedDecoder, changes: PanelChange[]): void {
    if (changes.length === 0) return;
    const shown = this.of(decoder);
    shown.values = applyChanges(shown.values, changes);
    if (decoder.onStandby) shown.withheld = true;
    else this.send({ type: 'panel', instance: decoder.id, changes });
  }
}
