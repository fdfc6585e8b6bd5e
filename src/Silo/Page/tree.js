// The marked tree of a predecessor stream: a row a level, each node as wide as its interval.
import { html, svg, whole } from './dom.js';

const MOST_NODES = 4000, TALLEST = 130, AXIS = 18;
const MEANINGS = { finished: 'holds an element', heavy: 'heavy', light: 'few or none' };

export function drawTree(nodes, width) {
  // Nodes come level by level, so a large tree loses its deepest ones.
  const shown = nodes.length > MOST_NODES ? nodes.filter(node => node.depth < nodes[MOST_NODES].depth) : nodes;
  const [low, high] = [BigInt(nodes[0].low), BigInt(nodes[0].high)];
  const levels = shown.at(-1).depth + 1;
  const row = Math.max(3, Math.min(14, Math.floor(TALLEST / levels)));
  const x = value => width * Number(value - low) / Number(high - low + 1n);
  const height = levels * row + AXIS;
  const boxes = shown.map(node => {
    const [from, to] = [x(BigInt(node.low)), x(BigInt(node.high) + 1n)];
    return svg('rect', { class: node.mark, x: from, y: node.depth * row, width: Math.max(1, to - from - 1), height: row - 1, rx: 1.5 },
      svg('title', {}, `${whole(node.low)} to ${whole(node.high)}: ${MEANINGS[node.mark]}`));
  });
  const marks = Object.keys(MEANINGS).filter(mark => shown.some(node => node.mark === mark));
  return [
    html('figcaption', {}, shown === nodes ? 'Marked tree' : `Marked tree, top ${levels} levels`, ...marks.map(mark => html('span', { class: `swatch ${mark}` }, MEANINGS[mark]))),
    svg('svg', { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': `The marked tree: ${shown.length} intervals on ${levels} levels.` }, ...boxes,
      svg('text', { x: 0, y: height - 3 }, whole(low)),
      svg('text', { x: width, y: height - 3, 'text-anchor': 'end' }, whole(high))),
  ];
}
