/** Services in words. */
import type { Directory } from './directory.ts';

const LANGUAGES =
  ',Arabic,Bengali,Chinese,Dutch,English,French,German,Hindi,Japanese,Javanese,Korean,Portuguese,Russian,Spanish'.split(
    ',',
  );

// biome-ignore format: a table
const PROGRAMMES = [
  '', 'News', 'Current affairs', 'Information', 'Sport', 'Education', 'Drama', 'Culture', 'Science', 'Varied',
  'Pop music', 'Rock music', 'Easy listening', 'Light classical', 'Serious classical', 'Other music', 'Weather',
  'Finance', "Children's programmes", 'Social affairs', 'Religion', 'Phone-in', 'Travel', 'Leisure', 'Jazz',
  'Country music', 'National music', 'Oldies', 'Folk music', 'Documentary',
];

const APPLICATIONS: Record<number, string | undefined> = {
  2: 'Slide show',
  3: 'Broadcast web site',
  4: 'TPEG',
  7: 'Programme guide',
  1098: 'Journaline',
};

export type NamedService = {
  /** From 1: what the setting `service` takes. */
  number: number;
  id: string | null;
  label: string | null;
  kind: 'audio' | 'data';
  language: string | null;
  country: string | null;
  /** The programme type, or a data service's application. */
  content: string | null;
};

const languageNames = new Intl.DisplayNames('en', { type: 'language' });

export function nameServices({ services, configuration }: Directory): NamedService[] {
  return services.flatMap((service, shortId) => {
    if (!service) return [];
    const { id, label, languageCode, descriptor = 0 } = service;
    const isData = service.isData ?? !configuration.audio[shortId];
    const spelt = languageCode?.length === 3 ? languageNames.of(languageCode) : undefined;
    return {
      number: shortId + 1,
      id: id?.toString(16).toUpperCase().padStart(6, '0') ?? null,
      label: label || null,
      kind: isData ? 'data' : 'audio',
      language: spelt || LANGUAGES[service.language ?? 0] || null,
      country: service.country?.toUpperCase() ?? null,
      content: (isData ? APPLICATIONS[configuration.applications[shortId] ?? 0] : PROGRAMMES[descriptor]) || null,
    };
  });
}
