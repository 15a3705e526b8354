import type { JSX } from 'preact';

export const StationView = (): JSX.Element => <main />;
