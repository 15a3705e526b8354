import type { PanelChange } from '../../sdk/harness/live-panel.ts';
import { radioBand } from '../../sdk/input.ts';
import type { Label, PanelDeclaration } from '../../sdk/panel.ts';
import { isDemodulated, isTunable, onAir, sidebandSign } from '../station/placement.ts';
import type { Slot } from '../station/slot.ts';
import type { Station } from '../station/station.ts';
import { applyChanges, type PanelValues } from '../view/panel.ts';
import type { InstanceState, Update } from '../view/state.ts';
import { fitChanges } from './widget-values.ts';

const MOST_LABELS = 200;
const MOST_LABEL_LENGTH = 40;

interface Shown {
  declared: PanelDeclaration;
  values: PanelValues;
  labels: readonly Label[];
  sounds?: boolean;
  /** Views have yet to get its values. */
  withheld?: boolean;
}

/** What each of a station's instances shows at present, so that a view can join at any time. */
export class Panels {
  private readonly shown = new WeakMap<Slot, Shown>();

  constructor(
    private readonly station: Station,
    private readonly send: (update: Update) => void,
  ) {
    station.on('sound', (_, slot) => {
      this.of(slot).sounds = true;
    });
    station.on('event', (_, slot) => {
      const shown = this.of(slot);
      if (!shown.withheld || slot.onStandby) return;
      shown.withheld = false;
      this.send(this.wholePanel(slot));
    });
    station.on('report', (report, slot) => {
      const shown = this.of(slot);
      if (report.type === 'started') this.restart(slot, shown);
      else {
        if (Array.isArray(report.labels)) shown.labels = report.labels.slice(0, MOST_LABELS);
        this.change(slot, fitChanges(shown.declared, report.changes));
      }
    });
  }

  instances(): InstanceState[] {
    const { source } = this.station;
    return this.visible.map((slot) => {
      const { plan, error, lastFault, lostSamples, dopplerHz, cpuShare } = slot.instance;
      const { input, settings } = plan;
      const frequenciesHz = plan.frequenciesHz.map((hz) => hz + dopplerHz);
      const { lowHz, highHz } = radioBand(input);
      const below = isDemodulated(source, input) && sidebandSign(source) < 0 && lowHz === 0;
      const { labels, sounds = false } = this.of(slot);
      return {
        id: slot.id,
        plugin: slot.order.pluginId,
        frequenciesHz,
        ...(below ? { lowHz: -highHz, highHz: 0 } : { lowHz, highHz }),
        tunable: isTunable(source, plan),
        found: slot.owner === 'auto',
        behind: slot.instance.behind,
        sounds,
        track: source.tracks > 1 ? slot.track + 1 : null,
        settings,
        error: error?.message ?? null,
        lastFault: lastFault?.message ?? null,
        cpuShare: error ? 0 : Number(cpuShare.toFixed(3)),
        lostSamples,
        labels: labels.flatMap((label) => {
          const frequencyHz = onAir(source, input, frequenciesHz[label?.channel ?? 0] + label?.offsetHz);
          return Number.isFinite(frequencyHz) ? { text: `${label.text}`.slice(0, MOST_LABEL_LENGTH), frequencyHz } : [];
        }),
      };
    });
  }

  snapshot(): Update[] {
    return this.visible.map((slot) => this.wholePanel(slot));
  }

  private get visible(): Slot[] {
    return [...this.station.slots].filter(({ onStandby }) => !onStandby);
  }

  private wholePanel(slot: Slot): Update {
    const values = Object.entries(this.of(slot).values);
    const changes = values.flatMap(([key, value]) => (value === undefined ? [] : { key, value }));
    return { type: 'panel', instance: slot.id, changes };
  }

  private of(slot: Slot): Shown {
    const declared = slot.instance.plan.plugin.manifest.panel;
    const shown = this.shown.get(slot) ?? { declared, values: {}, labels: [] };
    this.shown.set(slot, shown);
    return shown;
  }

  /** A new run starts with empty widgets, but what the last one read stays in view. */
  private restart(slot: Slot, shown: Shown): void {
    const before = shown.declared;
    shown.declared = slot.instance.plan.plugin.manifest.panel;
    shown.labels = [];
    const isKept = (key: string): boolean => before[key]?.kind === 'text' && shown.declared[key]?.kind === 'text';
    const stale = Object.keys(shown.values).filter((key) => !isKept(key));
    this.change(
      slot,
      stale.map((key) => ({ key, value: null })),
    );
  }

  private change(slot: Slot, changes: PanelChange[]): void {
    if (changes.length === 0) return;
    const shown = this.of(slot);
    shown.values = applyChanges(shown.values, changes);
    if (slot.onStandby) shown.withheld = true;
    else this.send({ type: 'panel', instance: slot.id, changes });
  }
}
