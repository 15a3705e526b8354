import type { Command } from 'commander';

export type UnattendedFlags = object;

export function addUnattendedOptions(_listen: Command, _program: Command): void {}
