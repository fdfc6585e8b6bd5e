// Names steps and spans for people.
import { whole } from './dom.js';

const UNITS = { d: 'day', h: 'hour', m: 'minute', s: 'second', ms: 'millisecond' };

// 1m could be read as a month. One day is given in hours, to tell it from a day of the calendar.
export const inWords = span => (span === '1d' ? '24h' : span)
  .replace(/^(\d+)(\w+)$/, (_, count, unit) => count === '1' ? UNITS[unit] : `${count} ${UNITS[unit]}s`);

// A step is named by its end, but a day, week or month by itself: January's figure ends in February.
export function stepNamer({ calendar, zone }, first, last) {
  if (first.time === null) return ({ step }) => `step ${whole(step)}`;
  const { local, name } = clockOf(zone ?? 'UTC');
  const end = ({ time }) => local(Date.parse(time));
  const lastDay = ({ time }) => local(Date.parse(time) - 1).slice(0, 10);
  if (calendar === 'month') return release => lastDay(release).slice(0, 7);
  if (calendar === 'week') return release => `week through ${lastDay(release)}`;
  if (calendar === 'day') return lastDay;
  const isOneDay = end(first).slice(0, 10) === end(last).slice(0, 10);
  return release => `${isOneDay ? end(release).slice(11) : end(release).slice(0, 16)} ${name}`;
}

// Swedish writes times as 2025-01-31 23:59:00.
function clockOf(timeZone) {
  try {
    return { local: new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' }).format, name: timeZone };
  } catch {
    // An older browser may not know the zone.
    return clockOf('UTC');
  }
}
