/** The standard's tables: characters, programme types, classes of RT+, countries and North American calls. */

const listOf = (...rows: string[]): string[] => rows.join('|').split('|');

const UPPER_HALF = [
  'áàéèíìóòúùÑÇŞβ¡Ĳâäêëîïôöûüñçşǧıĳ',
  'ªα©‰Ǧěňőπ€£$←↑→↓º¹²³±İńűµ¿÷°¼½¾§',
  'ÁÀÉÈÍÌÓÒÚÙŘČŠŽÐĿÂÄÊËÎÏÔÖÛÜřčšžđŀ',
  'ÃÅÆŒŷÝÕØÞŊŔĆŚŹŦðãåæœŵýõøþŋŕćśźŧ ',
].join('');
const UNLIKE_ASCII: Record<number, string> = { 36: '¤', 94: '―', 96: '‖', 126: '¯', 127: ' ' };

/** Line breaks and other controls become spaces. */
export const characterOf = (byte: number): string =>
  byte < 0x20 ? ' ' : byte < 0x80 ? (UNLIKE_ASCII[byte] ?? String.fromCharCode(byte)) : UPPER_HALF[byte - 0x80];

export const PROGRAMME_TYPES = listOf(
  '|News|Current affairs|Information|Sport|Education|Drama|Culture|Science|Varied|Pop music|Rock music',
  "Easy listening|Light classical|Serious classical|Other music|Weather|Finance|Children's programmes",
  'Social affairs|Religion|Phone-in|Travel|Leisure|Jazz music|Country music|National music|Oldies music',
  'Folk music|Documentary|Alarm test|Alarm',
);

export const NORTH_AMERICAN_TYPES = listOf(
  '|News|Information|Sports|Talk|Rock|Classic rock|Adult hits|Soft rock|Top 40|Country|Oldies|Soft|Nostalgia',
  'Jazz|Classical|Rhythm and blues|Soft rhythm and blues|Language|Religious music|Religious talk|Personality',
  'Public|College|Spanish talk|Spanish music|Hip hop|||Weather|Emergency test|Emergency',
);

export const TAG_CLASSES = listOf(
  '|item.title|item.album|item.tracknumber|item.artist|item.composition|item.movement|item.conductor',
  'item.composer|item.band|item.comment|item.genre|info.news|info.news.local|info.stockmarket|info.sport',
  'info.lottery|info.horoscope|info.daily_diversion|info.health|info.event|info.scene|info.cinema|info.tv',
  'info.date_time|info.weather|info.traffic|info.alarm|info.advertisement|info.url|info.other|stationname.short',
  'stationname.long|programme.now|programme.next|programme.part|programme.host|programme.editorial_staff',
  'programme.frequency|programme.homepage|programme.subchannel|phone.hotline|phone.studio|phone.other',
  'sms.studio|sms.other|email.hotline|email.studio|email.other|mms.other|chat|chat.centre|vote.question',
  'vote.centre||||||place|appointment|identifier|purchase|get_data',
);

/** By extended country code, and then by the PI's first digit, from 1. */
const COUNTRIES: Record<string, string> = {
  A0: 'US US US US US US US US US US US -- US US --',
  A1: '-- -- -- -- -- -- -- -- -- -- CA CA CA CA GL',
  A2: 'AI AG EC FK BB BZ KY CR CU AR BR BM AN GP BS',
  A3: 'BO CO JM MQ GF PY NI -- PA DM DO CL GD TC GY',
  A4: 'GT HN AW -- MS TT PE SR UY KN LC SV HT VE --',
  A5: '-- -- -- -- -- -- -- -- -- -- MX VC MX MX MX',
  A6: '-- -- -- -- -- -- -- -- -- -- -- -- -- -- PM',
  D0: 'CM CF DJ MG ML AO GQ GA GN ZA BF CG TG BJ MW',
  D1: 'NA LR GH MR ST CV SN GM BI -- BW KM TZ ET NG',
  D2: 'SL ZW MZ UG SZ KE SO NE TD GW CD CI TZ ZM --',
  D3: '-- -- EH -- RW LS -- SC -- MU -- SD -- -- --',
  E0: 'DE DZ AD IL IT BE RU PS AL AT HU MT DE -- EG',
  E1: 'GR CY SM CH JO FI LU BG DK GI IQ GB LY RO FR',
  E2: 'MA CZ PL VA SK SY TN -- LI IS MC LT RS ES NO',
  E3: 'ME IE TR MK -- -- -- NL LV LB AZ HR KZ SE BY',
  E4: 'MD EE KG -- -- UA XK PT SI AM -- GE -- -- BA',
  F0: 'AU AU AU AU AU AU AU AU SA AF MM CN KP BH MY',
  F1: 'KI BT BD PK FJ OM NR IR NZ SB BN LK TW KR HK',
  F2: 'KW QA KH WS IN MO VN PH JP SG MV ID AE NP VU',
  F3: 'LA TH TO -- -- -- -- -- PG -- YE -- -- FM MN',
};

/** As in ISO 3166. */
export const countryOf = (pi: number, extendedCode: number): string | undefined =>
  COUNTRIES[extendedCode.toString(16).toUpperCase()]?.split(' ')[(pi >> 12) - 1]?.match(/\w+/)?.[0];

const FIRST_PI = { K: 0x1000, W: 0x54a8, threeLetters: 0x9950 };
const THREE_LETTER_CALLS = listOf(
  'KEX|KFH|KFI|KGA|KGO|KGU|KGW|KGY|KID|KIT|KJR|KLO|KLZ|KMA|KMJ|KNX|KOA||||KQV|KSL|KUJ|KVI|KWG|||KYW||WBZ|WDZ',
  'WEW||WGL|WGN|WGR||WHA|WHB|WHK|WHO||WIP|WJR|WKY|WLS|WLW|||WOC||WOL|WOR||||WWJ|WWL|||||||KDB|KGB|KOY|KPQ|KSD',
  'KUT|KXL|KXO||WBT|WGH|WGY|WHP|WIL|WMC|WMT|WOI|WOW|WRR|WSB|WSM|KBW|KCY|KDF|||KHQ|KOB||||||||WIS|WJW|WJZ||||WRC',
);

/** The call that a PI stands for in the United States. */
export function callOf(sentPi: number): string | undefined {
  // A PI with a zero in its second digit, or two at its end, is sent in another form.
  let pi = sentPi >> 8 === 0xaf ? (sentPi & 0xff) << 8 : sentPi;
  if (pi >> 12 === 0xa) pi = ((pi & 0xf00) << 4) | (pi & 0xff);
  if (pi < FIRST_PI.K) return undefined;
  if (pi >= FIRST_PI.threeLetters) return THREE_LETTER_CALLS[pi - FIRST_PI.threeLetters] || undefined;
  const first = pi < FIRST_PI.W ? 'K' : 'W';
  const letters = [676, 26, 1].map((weight) => 65 + (Math.floor((pi - FIRST_PI[first]) / weight) % 26));
  return first + String.fromCharCode(...letters);
}
