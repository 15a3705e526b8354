import { clamp } from '../../sdk/dsp/math.ts';
import { UsageError } from '../../sdk/errors.ts';
import { describeValues, formatValue } from '../../sdk/harness/setting-values.ts';
import type { Setting, SettingValue } from '../../sdk/settings.ts';
import { formatFrequency } from '../../sdk/units.ts';
import type { Receiver } from '../receiver/receiver.ts';
import type { Line } from '../view/frames.ts';
import { dialFor, dialForInput, LISTENING_MODES, signalAt } from '../view/listening.ts';
import { applyChanges, type PanelValues } from '../view/panel.ts';
import { fitView, frequencyIn, panToReveal, type Range, roundStep, widthOf, zoomView } from '../view/scale.ts';
import type { InstanceState, State, Update } from '../view/state.ts';
import { type Key, Menu, type MenuItem, type Overlay, Prompt } from './overlay.ts';
import { TerminalScope } from './scope.ts';

const KEY_HELP = [
  ['← →', 'tune by a column; with Shift, finely'],
  ['f', 'type a frequency'],
  ['+ - 0', 'zoom in, out, and to the whole band'],
  ['l', 'load a decoder on the signal at the dial'],
  ['Tab', 'the next decoder'],
  ['s', 'its settings and buttons'],
  ['w', 'its other widgets'],
  ['t', 'move it to the dial'],
  ['r u', 'reload it, unload it'],
  ['o g m', 'source, gain, listening mode'],
  ['q', 'quit'],
];

/** The terminal's copy of the state, and what each key does to the receiver. */
export class TerminalConsole {
  state: State;
  view: Range = { lowHz: 0, highHz: 1 };
  levelDb = -200;
  page = 0;
  readonly scope = new TerminalScope();
  readonly panels = new Map<number, PanelValues>();
  /** The last one has the keys. */
  readonly overlays: Overlay[] = [];
  private chosenId: number | undefined;
  private columns = 80;
  private sourceSerial: number | undefined;

  constructor(readonly receiver: Receiver) {
    this.state = receiver.state();
    for (const update of receiver.snapshot()) this.take(update);
  }

  readonly viewer = (line: Line): void => this.scope.add(line);

  get chosen(): InstanceState | undefined {
    return this.state.instances.find(({ id }) => id === this.chosenId) ?? this.state.instances[0];
  }

  take(update: Update): void {
    if (update.type === 'level') this.levelDb = update.levelDb;
    if (update.type === 'panel')
      this.panels.set(update.instance, applyChanges(this.panels.get(update.instance) ?? {}, update.changes));
    if (update.type !== 'state') return;
    const { source, instances } = update.state;
    this.state = update.state;
    for (const id of this.panels.keys()) if (!instances.some((instance) => instance.id === id)) this.panels.delete(id);
    if (source.serial === this.sourceSerial) return;
    this.sourceSerial = source.serial;
    this.scope.clear();
    this.show(fitView(source.lowHz, Infinity, source));
  }

  resize(columns: number): void {
    this.columns = columns;
    this.show(this.view);
  }

  /** Rejects with what the receiver refused. */
  async press(key: Key): Promise<void> {
    const overlay = this.overlays.at(-1);
    if (key.name === 'escape') this.overlays.pop();
    else await (overlay ? overlay.press(key) : this.obey(key));
    this.state = this.receiver.state();
  }

  private obey({ name, text, shift }: Key): unknown {
    const { receiver, chosen, state } = this;
    const stepHz = roundStep(widthOf(this.view) / this.columns / (shift ? 30 : 1.5));
    const step = (by: number) => () =>
      this.tune(dialFor(stepHz * Math.round(this.signalHz / stepHz + by), state.listening.mode));
    const zoom = (factor: number) => () => this.show(zoomView(this.view, factor, this.signalHz, state.source));
    const actions: Record<string, (() => unknown) | undefined> = {
      left: step(-1),
      right: step(1),
      '+': zoom(2),
      '=': zoom(2),
      '-': zoom(0.5),
      0: zoom(0),
      f: () => this.ask('Frequency', 'Where the signal is, such as 518k', (typed) => this.tuneTo(typed)),
      g: () =>
        this.ask('Gain in dB', `Now ${state.source.gainDb}`, (typed) =>
          receiver.setGain(Number(typed.trim() || Number.NaN)),
        ),
      m: () =>
        this.offer(
          'Listening mode',
          LISTENING_MODES.map((mode) => ({ label: mode.toUpperCase(), choose: () => receiver.listen({ mode }) })),
        ),
      o: () =>
        this.offer(
          'Source',
          state.sources.map(({ id, name }) => ({ label: name, choose: () => receiver.choose(id) })),
        ),
      l: () => this.offerDecoders(),
      '?': () =>
        this.offer(
          'Keys',
          KEY_HELP.map(([label, detail]) => ({ label, detail, choose() {} })),
        ),
      tab: () => {
        const { instances } = state;
        this.chosenId = instances.at(
          (instances.findIndex(({ id }) => id === chosen?.id) + (shift ? -1 : 1)) % instances.length,
        )?.id;
      },
      w: () => this.page++,
      s: () => chosen && this.overlays.push(new Menu('Settings', () => this.settingItems(chosen.id))),
      t: () => chosen && receiver.change(chosen.id, { frequencyHz: this.placeFor(chosen.plugin) }),
      r: () => chosen && receiver.reload(chosen.id),
      u: () => chosen && receiver.unload(chosen.id),
    };
    return actions[name ?? text ?? '']?.();
  }

  private get signalHz(): number {
    return signalAt(this.receiver.instruments.listening);
  }

  /** A column is wide, so the signal under the dial is looked for within it. */
  private placeFor(pluginId: string): number {
    const foundHz = this.receiver.instruments.signalNear(this.signalHz, widthOf(this.view) / this.columns);
    return dialForInput(foundHz ?? this.signalHz, this.receiver.options.catalog.get(pluginId).manifest.input);
  }

  private show(view: Range): void {
    this.view = view;
    this.receiver.watch(this.viewer, { ...view, points: 4 * this.columns });
  }

  private tune(dialHz: number): void {
    const { source } = this.state;
    this.receiver.listen({ frequencyHz: clamp(dialHz, source.lowHz, source.highHz) });
    const panned = panToReveal(this.view, this.signalHz, source);
    if (panned) this.show(panned);
  }

  private tuneTo(typed: string): void {
    const { source, listening } = this.state;
    const hz = frequencyIn(source, typed);
    if (hz === undefined)
      throw new UsageError(
        `type a frequency from ${formatFrequency(source.lowHz)} to ${formatFrequency(source.highHz)}`,
      );
    this.tune(dialFor(hz, listening.mode));
  }

  /** The prompt stays if its answer is refused. */
  private ask(title: string, help: string, accept: (typed: string) => unknown): void {
    const prompt: Prompt = new Prompt(title, help, async (typed) => {
      const at = this.overlays.indexOf(prompt);
      this.overlays.splice(at, 1);
      await (async () => accept(typed))().catch((error) => {
        this.overlays.splice(at, 0, prompt);
        throw error;
      });
    });
    this.overlays.push(prompt);
  }

  private offer(title: string, items: MenuItem[]): void {
    const closing = items.map((item) => ({ ...item, choose: () => this.overlays.pop() && item.choose() }));
    this.overlays.push(new Menu(title, () => closing));
  }

  private offerDecoders(): void {
    const items = this.receiver.manifests.map(({ id, title, description }) => ({
      label: title,
      detail: description,
      choose: async () => {
        this.chosenId = (await this.receiver.load({ pluginId: id, frequencyHz: this.placeFor(id) }))[0].id;
      },
    }));
    this.offer(`Decode ${formatFrequency(this.signalHz)} as`, items);
  }

  private settingItems(id: number): MenuItem[] {
    const instance = this.state.instances.find((other) => other.id === id);
    const manifest = this.receiver.manifests.find((plugin) => plugin.id === instance?.plugin);
    if (!instance || !manifest) return [];
    const edit = (key: string, setting: Setting): unknown => {
      const value = instance.settings[key];
      const set = (to: SettingValue): Promise<void> => this.receiver.change(id, { settings: { [key]: to } });
      if (setting.kind === 'toggle') return set(!value);
      if (setting.kind === 'choice')
        return set(setting.options[(setting.options.indexOf(`${value}`) + 1) % setting.options.length]);
      return this.ask(setting.label, `Takes ${describeValues(setting)}. ${setting.help ?? ''}`, (typed) =>
        set(typed || setting.default),
      );
    };
    const buttons = Object.entries(manifest.panel).filter(([, { kind }]) => kind === 'button');
    return [
      ...buttons.map(([key, { label }]) => ({ label: `[${label}]`, choose: () => this.receiver.press(id, key) })),
      ...Object.entries(manifest.settings).map(([key, setting]) => ({
        label: setting.label,
        detail: formatValue(instance.settings[key]),
        choose: () => edit(key, setting),
      })),
    ];
  }
}
