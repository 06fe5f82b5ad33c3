// Numbers, times and names as people read them. Money is in micros until shown.

const MISSING = '–';
const NOT_KNOWN = 'Not known';
const numberFormats = new Map();

function number(value, decimals = 0) {
  if (!Number.isFinite(value)) return MISSING;
  if (!numberFormats.has(decimals)) {
    numberFormats.set(decimals, new Intl.NumberFormat('en-US',
        {minimumFractionDigits: decimals, maximumFractionDigits: decimals}));
  }
  const digits = numberFormats.get(decimals).format(Math.abs(value));
  return value < 0 && /[1-9]/.test(digits) ? '−' + digits : digits;
}

/** Shows about three digits of a power or an energy, be it a household's or a feeder's. */
function amount(value) {
  const size = Math.abs(value);
  return number(value, size >= 100 || size === 0 ? 0 : size >= 10 ? 1 : size >= 1 ? 2 : 3);
}

const units = micros => (Number.isFinite(micros) ? micros / 1e6 : null);
const money = (micros, decimals = 2) => number(units(micros), decimals);
const count = (n, one, many = one + 's') => `${number(n)} ${n === 1 ? one : many}`;
const words = label => label.replaceAll('_', ' ');
const capital = text => text.charAt(0).toUpperCase() + text.slice(1);
const sum = values => values.reduce((total, value) => total + (value ?? 0), 0);
const least = values => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = values => values.reduce((a, b) => Math.max(a, b), -Infinity);
const range = length => Array.from({length}, (_, index) => index);
const distinct = values => [...new Set(values)];
const aggregatorOf = zone => 'agg' + zone;
const zoneNames = zones => listed(zones.map(aggregatorOf));
/** A network without a model of its feeder checks no voltage, and only the energy balance. */
const balanceOnly = layout => !layout.feeder_model;
const iso = millis => new Date(millis).toISOString().replace('.000', '');

/** A community's name, currency and time zone. Any other network has no currency, and goes by UTC. */
const place = {name: '', currency: '', decimals: 2, time_zone: 'UTC'};
const timeFormats = new Map();

function settleIn(community) {
  if (!community || Object.keys(place).every(key => place[key] === community[key])) return;
  Object.assign(place, community);
  timeFormats.clear();
  try {
    clock(0);
  } catch (unknownToThisBrowser) {
    place.time_zone = 'UTC';
  }
}

function timeText(millis, options) {
  const key = JSON.stringify(options);
  if (!timeFormats.has(key)) {
    timeFormats.set(key, new Intl.DateTimeFormat('en-GB', {timeZone: place.time_zone, hourCycle: 'h23', ...options}));
  }
  return timeFormats.get(key).format(millis);
}

const clock = (millis, seconds = false) =>
  timeText(millis, {hour: '2-digit', minute: '2-digit', ...(seconds && {second: '2-digit'})});
const day = millis => timeText(millis, {day: 'numeric', month: 'long', year: 'numeric'});
const shortDay = millis => timeText(millis, {day: 'numeric', month: 'long'});
const moment = millis => `${shortDay(millis)}, ${clock(millis)}`;
const zoneName = () => (place.time_zone === 'UTC' ? 'UTC' : `${words(place.time_zone.split('/').at(-1))} time`);

/** These take a date or a month as ISO writes it. */
const dateName = date => timeText(Date.parse(date), {timeZone: 'UTC', day: 'numeric', month: 'long', year: 'numeric'});
const monthName = month => timeText(Date.parse(month), {timeZone: 'UTC', month: 'long', year: 'numeric'});

/** An amount that is already in the community's currency, and not in micros. */
const cash = (value, decimals = place.decimals) => `${number(value, decimals)} ${place.currency}`;

/** Never rounds a part to nothing or to the whole. */
function percent(some, all) {
  if (!(all > 0)) return null;
  const share = 100 * some / all;
  return share > 1e-6 && share < 1 ? '<1%' : share > 99 && share < 100 - 1e-6 ? '>99%' : `${number(share)}%`;
}

/** Joins names as a sentence does, and cuts a long list short. */
function listed(items, limit = 8) {
  const shown = items.slice(0, limit).map(String);
  if (items.length > limit) shown.push(`${items.length - limit} more`);
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}`;
}

const intervalMillis = record => Math.round(record.interval_hours * 3.6e6);
const intervalStart = (record, t) => record.start_millis + t * intervalMillis(record);
const intervalLabel = (record, t) =>
  clock(intervalStart(record, t), intervalMillis(record) % 60000 !== 0);
const intervalLabels = record => range(record.intervals).map(t => intervalLabel(record, t));

const STAGES = ['bidding', 'pricing', 'dispatch', 'delivery', 'verification', 'billing', 'settled'];
const reached = (record, stage) => STAGES.indexOf(record.stage) >= STAGES.indexOf(stage);

// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOUR = {
  blue: '#0072b2', sky: '#56b4e9', green: '#009e73', orange: '#e69f00', red: '#d55e00',
  pink: '#cc79a7', yellow: '#f0e442', slate: '#8a97a8', ink: '#16233a', muted: '#5b6980',
  rule: '#e6eaf0',
};
const ZONE_COLOURS = ['blue', 'orange', 'green', 'pink', 'sky', 'red', 'ink', 'yellow'];
const zoneColour = zone => COLOUR[ZONE_COLOURS[(zone - 1) % ZONE_COLOURS.length]];

/** In the order in which they are stacked. */
const KINDS = {
  load: {name: 'Load', colour: COLOUR.blue},
  thermostat: {name: 'Thermostat', colour: COLOUR.sky},
  ev: {name: 'Vehicle', colour: COLOUR.pink},
  appliance: {name: 'Appliance', colour: COLOUR.red},
  renewable: {name: 'Renewable', colour: COLOUR.orange},
  storage: {name: 'Storage', colour: COLOUR.green},
  household: {name: 'Household', colour: COLOUR.yellow},
  grid: {name: 'Grid', colour: '#aab4c3'},
};
const kindName = kind => KINDS[kind]?.name ?? (kind === 'passive' ? 'Passive member' : kind);
