import type { JSX } from 'preact';

export const StudioView = (): JSX.Element => <main />;

/** Shown on every tab. */
export const TransmitBar = (): JSX.Element | null => null;
