// Where each channel's tile goes. It depends only on the instrument, so a tile never moves during a run.
/**
 * @import { Signal } from "./types.js"
 * @typedef {{x: number, y: number, width: number, height: number}} Tile In units of the grid's width.
 */

/** Conventions, for a grid about 320 px wide: a tile that holds two lines, and one that can still be clicked. */
const MAX_TILE = 0.25, LABELLED_HEIGHT = 0.13, MIN_TILE = 1 / 48;

/** A place with more channels than this is no feed: their offsets were left out. */
const MAX_IN_FEED = 4;

/** @type {(count: number) => Tile[]} */
export function inRows(count) {
  const isLabelled = count <= 28;
  const columns = isLabelled ? 4 : count <= 96 ? 8 : 4 * Math.ceil(Math.sqrt(count) / 4);
  const [width, height] = [1 / columns, isLabelled ? LABELLED_HEIGHT : Math.min(1 / columns, 1 / 12)];
  return Array.from({ length: count }, (_, k) =>
    ({ x: k % columns * width, y: Math.floor(k / columns) * height, width, height }));
}

/** @type {(a: number[], b: number[]) => number} */
const distance = (a, b) => Math.max(Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1]));

/** @type {(values: number[]) => [number, number]} */
const extentOf = values => [Math.min(...values), Math.max(...values)];

/**
 * To scale, with x to the right and y up. Channels too close to be drawn apart, such as a PSB's two, share a square.
 * @param {Signal[]} channels
 * @returns {Tile[] | null} Null if the offsets do not describe a focal plane.
 */
export function inFocalPlane(channels) {
  const offsets = channels.map(channel => channel.offset_deg ?? [0, 0]);
  const [[left, right], [bottom, top]] = [0, 1].map(axis => extentOf(offsets.map(offset => offset[axis])));
  const nearest = MIN_TILE * Math.max(right - left, top - bottom);

  /** @type {{at: number[], members: number[]}[]} */
  const feeds = [];
  offsets.forEach((at, index) => {
    const feed = feeds.find(each => distance(each.at, at) <= nearest);
    if (feed) feed.members.push(index);
    else feeds.push({ at, members: [index] });
  });
  const crowded = feeds.filter(feed => feed.members.length > MAX_IN_FEED).flatMap(feed => feed.members);
  if (feeds.length < 2 || crowded.length > channels.length / 2) return null;

  const pitch = Math.min(...feeds.map(a => Math.min(...feeds.map(b => a === b ? Infinity : distance(a.at, b.at)))));
  const scale = Math.min(MAX_TILE / pitch, 1 / (Math.max(right - left, top - bottom) + pitch));
  const [size, margin] = [scale * pitch, (1 - scale * (right - left + pitch)) / 2];
  const inset = size / 30;

  /** @type {Tile[]} */
  const tiles = [];
  for (const { at, members } of feeds) {
    const height = (size - 2 * inset) / members.length;
    const [x, y] = [margin + scale * (at[0] - left) + inset, scale * (top - at[1]) + inset];
    members.forEach((index, k) => tiles[index] = { x, y: y + k * height, width: size - 2 * inset, height });
  }

  // Those with no place of their own, such as dark channels, go in rows beneath the plane.
  const [below, columns] = [scale * (top - bottom + pitch) + size / 4, Math.floor(1 / size)];
  crowded.forEach((index, k) => tiles[index] =
    { x: k % columns * size, y: below + Math.floor(k / columns) * size / 2, width: size, height: size / 2 });
  return tiles;
}
