import type { Command } from 'commander';

export type TransmitFlags = object;

export function addTransmitOptions(_listen: Command, _program: Command): void {}
