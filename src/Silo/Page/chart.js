// Lines with error bands. Values stay BigInt until they are a share of the axis, so close 64-bit values stay apart.
import { svg, whole } from './dom.js';
import { stepNamer } from './time.js';

const TOP = 10, BOTTOM = 22, RIGHT = 6, LETTER = 6.6;

// How a series is read. Only a count's bound is a distance on the axis: a search's counts elements.
export function readingOf(kind, series) {
  if (kind === 'alerts') return 'alert';
  return kind === 'predecessor' || (kind === 'ranges' && !/^count\s*:/i.test(series)) ? 'position' : 'count';
}

// Each line is { colour, name, points }, with a point { value, bound } for each release.
export function drawChart(reading, releases, schedule, lines, width, height) {
  const steps = releases.map(stepNamer(schedule, releases[0], releases.at(-1)));
  return reading === 'alert' ? drawAlerts(steps, lines, width, height) : drawValues(reading === 'count', steps, lines, width, height);
}

function drawValues(hasBand, steps, lines, width, height) {
  const spans = lines.map(line => line.points.map(({ value, bound }) => {
    const reach = hasBand ? BigInt(bound ?? 0) : 0n;
    return value === null ? null : { middle: BigInt(value), low: BigInt(value) - reach, high: BigInt(value) + reach };
  }));
  const { low, high, ticks } = axisOver(spans.flat().filter(Boolean));
  const left = 10 + LETTER * Math.max(...ticks.map(tick => whole(tick).length));
  const x = across(steps.length, left, width - RIGHT);
  const y = value => (height - BOTTOM - (height - BOTTOM - TOP) * Number(value - low) / Number(high - low)).toFixed(1);
  const trace = (run, edge) => run.map(({ at, span }) => `${x(at)},${y(span[edge])}`);
  const runs = lines.flatMap((line, index) => runsOf(spans[index]).map(run => ({ run, colour: line.colour })));

  return frame(steps, lines, width, height, left,
    ...ticks.flatMap(tick => [
      svg('line', { class: 'grid', x1: left, x2: width - RIGHT, y1: y(tick), y2: y(tick) }),
      svg('text', { x: left - 6, y: y(tick), dy: 4, 'text-anchor': 'end' }, whole(tick))]),
    ...(hasBand ? runs : []).map(({ run, colour }) => svg('polygon', { class: `band ${colour}`, points: [...trace(run, 'high'), ...trace(run, 'low').reverse()].join(' ') })),
    ...runs.map(({ run, colour }) => svg('polyline', { class: `line ${colour}`, points: trace(run, 'middle').join(' ') })));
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
function axisOver(spans) {
  const least = spans.reduce((bound, span) => span.low < bound ? span.low : bound, spans[0]?.low ?? 0n);
  const most = spans.reduce((bound, span) => span.high > bound ? span.high : bound, least);
  const room = (most - least) / 30n + 1n;
  const [low, high] = [least - room, most + room];
  const power = 10n ** BigInt(String((high - low) / 6n).length - 1);
  const gap = [1n, 2n, 5n].map(factor => factor * power).find(size => size * 6n >= high - low) ?? 10n * power;
  const ticks = [];
  for (let tick = low + (gap - low % gap) % gap; tick <= high; tick += gap) ticks.push(tick);
  return { low, high, ticks };
}
