/** The studio's own pictures and limits, for the page, which does not load the schemas. */

/** Stands in place of an id for the picture that is being answered, or else the last that came. */
export const RECEIVED = 'received';

export const PATTERNS = { dusk: 'Dusk', bars: 'Colour bars', card: 'Test card', steps: 'Grey steps' };

export const DEFAULT_PATTERN = 'dusk';

export const MAX_POINTS = 20_000;
