import { UsageError } from '../../../../sdk/errors.ts';
import { NotFound } from '../../../common/errors.ts';
import { inDataFolder } from '../../../common/paths.ts';
import { type Library, textOf } from '../../../common/view/studio.ts';
import {
  librarySchema,
  type Ready,
  type Template,
  type TextMacro,
  type TrayItem,
} from '../../../common/view/studio-schemas.ts';
import { Stored } from '../transmitter/stored.ts';
import { BUNDLED_MACROS, BUNDLED_TEMPLATES } from './bundled.ts';

const MAX_EACH = 100;

const isNamed = (name: string) => (template: Template) => template.name.toLowerCase() === name.trim().toLowerCase();

/** The user's templates, tray and text macros. */
export class StudioLibrary {
  readonly file = new Stored(inDataFolder('studio', 'library.json'), (written) => librarySchema.parse(written));

  /** A template of the user's takes the place of a bundled one of its name. */
  get contents(): Library {
    const { templates: own, tray, macros = BUNDLED_MACROS } = this.file.values;
    const all = new Set([...BUNDLED_TEMPLATES.map((usual) => own.find(isNamed(usual.name)) ?? usual), ...own]);
    return { templates: [...all].map((template) => ({ ...template, bundled: !own.includes(template) })), tray, macros };
  }

  template(name: string): Template {
    const template = this.contents.templates.find(isNamed(name));
    if (!template) throw new NotFound(`there is no template ${JSON.stringify(name)}`);
    return template;
  }

  saveTemplate(template: Template): void {
    const others = this.file.values.templates.filter((other) => !isNamed(template.name)(other));
    if (others.length >= MAX_EACH) throw new UsageError(`there is room for ${MAX_EACH} templates`);
    this.file.change({ templates: [...others, template] });
  }

  deleteTemplate(name: string): void {
    const { templates } = this.file.values;
    if (!templates.some(isNamed(name))) throw new NotFound(`you have saved no template ${JSON.stringify(name)}`);
    this.file.change({ templates: templates.filter((other) => !isNamed(name)(other)) });
  }

  trayItem(id: number): TrayItem {
    const item = this.file.values.tray.find((other) => other.id === id);
    if (!item) throw new NotFound(`there is no picture ${id} in the tray`);
    return item;
  }

  addToTray(ready: Ready): void {
    const { tray } = this.file.values;
    if (tray.length >= MAX_EACH) throw new UsageError(`the tray holds ${MAX_EACH} pictures`);
    // One that is addressed to somebody is no beacon.
    const beacon = !/\{call\}/i.test(textOf(ready.scene));
    this.file.change({ tray: [...tray, { ...ready, id: 1 + Math.max(0, ...tray.map(({ id }) => id)), beacon }] });
  }

  /** Changes an item of the tray, or with no changes takes it out. */
  changeTray(id: number, changes?: Pick<TrayItem, 'beacon'>): void {
    const item = this.trayItem(id);
    const changed = changes ? { ...item, ...changes } : [];
    this.file.change({ tray: this.file.values.tray.flatMap((other) => (other === item ? changed : other)) });
  }

  saveMacros(macros: TextMacro[]): void {
    this.file.change({ macros });
  }
}
