// Lines with error bands. Values stay BigInt until they are a share of the axis, so close 64-bit values stay apart.
import { figure, svg, whole } from './dom.js';
import { stepNamer } from './time.js';

const TOP = 10, BOTTOM = 22, RIGHT = 6, LETTER = 6.6, DIGITS = 12;

// How a series is read. A search's bound counts elements, so it is no distance on the axis.
export function readingOf(kind, series) {
  if (kind === 'alerts') return 'alert';
  if (kind === 'measure') return { count: 'count', sum: 'sum' }[series.split('/').at(-1).toLowerCase()] ?? 'value';
  return kind === 'predecessor' || (kind === 'ranges' && !/^count\s*:/i.test(series)) ? 'position' : 'count';
}

// Each line is { colour, name, points }, with a point { value, bound } for each release.
export function drawChart(reading, releases, { schedule, universe }, lines, width, height) {
  const steps = releases.map(stepNamer(schedule, releases[0], releases.at(-1)));
  return reading === 'alert' ? drawAlerts(steps, lines, width, height) : drawValues(reading, universe, steps, lines, width, height);
}

function drawValues(reading, universe, steps, lines, width, height) {
  const hasBand = reading !== 'position';
  const units = reading === 'sum' || reading === 'value' ? decimalUnits(lines) : { of: BigInt, name: whole };

  // No true mean or quantile lies outside the universe, so a band ends there.
  const [least, most] = reading === 'value' ? [units.of(universe.low), units.of(universe.high)] : [];
  const within = edge => edge < least ? least : edge > most ? most : edge;
  const spans = lines.map(line => line.points.map(({ value, bound }) => {
    if (value === null) return null;
    const [middle, reach] = [units.of(value), hasBand ? units.of(bound ?? 0) : 0n];
    return { middle, low: within(middle - reach), high: within(middle + reach) };
  }));
  const answered = spans.flat().filter(Boolean);
  const { low, high, ticks } = axisOver(answered, Math.min(6, Math.max(3, Math.floor(height / 26))));
  if (answered.length === 0) ticks.length = 0;
  const left = 10 + LETTER * Math.max(0, ...ticks.map(tick => units.name(tick).length));
  const x = across(steps.length, left, width - RIGHT);
  const y = value => (height - BOTTOM - (height - BOTTOM - TOP) * Number(value - low) / Number(high - low)).toFixed(1);
  const trace = (run, edge) => run.map(({ at, span }) => `${x(at)},${y(span[edge])}`);
  const runs = lines.flatMap((line, index) => runsOf(spans[index]).map(run => ({ run, colour: line.colour })));

  return frame(steps, lines, width, height, left,
    ...ticks.flatMap(tick => [
      svg('line', { class: 'grid', x1: left, x2: width - RIGHT, y1: y(tick), y2: y(tick) }),
      svg('text', { x: left - 6, y: y(tick), dy: 4, 'text-anchor': 'end' }, units.name(tick))]),
    ...(hasBand ? runs : []).map(({ run, colour }) => svg('polygon', { class: `band ${colour}`, points: [...trace(run, 'high'), ...trace(run, 'low').reverse()].join(' ') })),
    ...runs.map(({ run, colour }) => svg('polyline', { class: `line ${colour}`, points: trace(run, 'middle').join(' ') })));
}

// Decimals are drawn as whole numbers of a power of ten that is far below a pixel.
function decimalUnits(lines) {
  const sizes = lines.flatMap(line => line.points).map(({ value, bound }) => Math.abs(value) + Number(bound));
  const perOne = 10 ** Math.min(18, Math.max(0, DIGITS - Math.ceil(Math.log10(Math.max(...sizes) || 1))));
  return { of: number => BigInt(Math.round(number * perOne)), name: tick => figure(Number(tick) / perOne) };
}

function drawAlerts(steps, lines, width, height) {
  // Each step has a stretch of the lane, so that one step on or off can be seen.
  const x = across(steps.length + 1, RIGHT, width - RIGHT);
  return frame(steps, lines, width, height, RIGHT, ...lines.flatMap((line, index) => {
    const y = (index + 0.7) * (height - BOTTOM) / lines.length;
    const spells = runsOf(line.points.map(point => point.value === 1));
    return [
      svg('text', { x: RIGHT, y: y - 12 }, line.name),
      svg('line', { class: 'lane', x1: RIGHT, x2: width - RIGHT, y1: y, y2: y }),
      ...spells.map(spell => svg('line', {
        class: `lane fired ${line.colour}`, x1: x(Math.ceil(spell[0].at)), x2: x(spell.at(-1).at + 1), y1: y, y2: y,
      }))];
  }));
}

function frame(steps, lines, width, height, left, ...shapes) {
  const [first, last] = [steps[0], steps.at(-1)];
  const label = `${lines.map(line => line.name).join(', ')} from ${first} to ${last}. The last values are in the table below.`;
  return svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': label }, ...shapes,
    svg('text', { x: left, y: height - 4 }, first === last ? '' : first),
    svg('text', { x: width - RIGHT, y: height - 4, 'text-anchor': 'end' }, last));
}

const across = (count, left, right) => at => (left + (right - left) * (count === 1 ? 1 : at / (count - 1))).toFixed(1);

// Stretches of steps that have an answer, or whose alert is on. A lone point is widened, so that it and its band can be seen.
function runsOf(spans) {
  const runs = [];
  spans.forEach((span, at) => {
    if (span && !spans[at - 1]) runs.push([]);
    if (span) runs.at(-1).push({ at, span });
  });
  return runs.map(run => run.length > 1 ? run : [{ ...run[0], at: run[0].at - 0.1 }, run[0]]);
}

// The range of the spans with a little room, and the round numbers within it.
function axisOver(spans, mostTicks) {
  const least = spans.reduce((bound, span) => span.low < bound ? span.low : bound, spans[0]?.low ?? 0n);
  const most = spans.reduce((bound, span) => span.high > bound ? span.high : bound, least);
  const room = (most - least) / 30n + 1n;
  const [low, high] = [least - room, most + room];
  const power = 10n ** BigInt(String((high - low) / BigInt(mostTicks)).length - 1);
  const gap = [1n, 2n, 5n].map(factor => factor * power).find(size => size * BigInt(mostTicks) >= high - low) ?? 10n * power;
  const ticks = [];
  for (let tick = low + (gap - low % gap) % gap; tick <= high; tick += gap) ticks.push(tick);
  return { low, high, ticks };
}
