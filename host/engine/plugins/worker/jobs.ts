import type { FrontEnd } from '../../../../sdk/front-end.ts';
import { describePlugin, resolveInput } from '../../../../sdk/harness/declaration.ts';
import { describeFrontEnd, isFrontEnd } from '../../../../sdk/harness/front-end-declaration.ts';
import type { Plugin } from '../../../../sdk/plugin.ts';
import type { Request, Result } from '../protocol.ts';

export const describe = (plugin: Plugin): Result<'describe'> =>
  isFrontEnd(plugin) ? describeFrontEnd(plugin as unknown as FrontEnd) : describePlugin(plugin);

export const input = (plugin: Plugin, { settings }: Request<'input'>): Result<'input'> =>
  resolveInput(plugin, settings);
