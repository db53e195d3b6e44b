// The lines between nodes. Routes are found with the ranks running from the top down.

import type { Point } from "@dagrejs/dagre";
import { svg } from "./dom";

export type Placed = Point & { width: number; height: number };

/** Dagre aims at a node's centre, which leads behind its neighbours. This crosses only between the ranks. */
export function downwards(upper: Placed, lower: Placed, route: Point[], all: Placed[]): Point[] {
  if (lower.y <= upper.y) return route;
  const bends = route.slice(1, -1);
  const leaving = (node: Placed, towards: Point, way: number, straight: number): Point[] => {
    const reach = node.width / 2 - 12;
    const x = node.x + Math.min(Math.max((towards.x - node.x) / 4, -reach), reach);
    const rank = Math.max(...all.filter(({ y }) => y === node.y).map(({ height }) => height));
    return [node.height / 2, rank / 2 + straight].map((distance) => ({ x, y: node.y + way * distance }));
  };
  const between = bends.length > 1 ? bends : [];
  return [
    ...leaving(upper, between[0] ?? lower, 1, 16),
    ...between,
    ...leaving(lower, between.at(-1) ?? upper, -1, 10).reverse(),
  ];
}

/** Dagre routes no edges within a rank: neighbours get a straight line, and others a bow beneath. */
export function across(from: Placed, to: Placed, all: Placed[]): Point[] {
  const way = Math.sign(to.x - from.x) || 1;
  const isBetween = ({ x, y }: Point): boolean => y === to.y && (x - from.x) * (x - to.x) < 0;
  const between = all.filter(isBetween);
  if (between.length === 0) {
    return [
      { x: from.x + (way * from.width) / 2, y: from.y + 9 * way },
      { x: to.x - way * (to.width / 2 + 3), y: to.y + 9 * way },
    ];
  }
  const floor = Math.max(...[from, to, ...between].map(({ y, height }) => y + height / 2)) + 16 + 4 * way;
  const [start, end] = [from.x + (way * from.width) / 3, to.x - (way * to.width) / 4];
  return [
    { x: start, y: from.y + from.height / 2 },
    { x: start, y: floor },
    { x: end, y: floor },
    { x: end, y: to.y + to.height / 2 + 3 },
  ];
}

/** A rounded line that ends in a head or, for an attack, in a bar. */
export function arrow(points: Point[], style: string): SVGElement | undefined {
  const [first, before, last] = [points[0], points.at(-2), points.at(-1)];
  if (!first || !before || !last) return undefined;
  const towards = (from: Point, to: Point): string => {
    const share = Math.min(12 / (Math.hypot(to.x - from.x, to.y - from.y) || 1), 0.5);
    return `${from.x + share * (to.x - from.x)} ${from.y + share * (to.y - from.y)}`;
  };
  const corners = points.slice(1, -1).map((corner, at) => {
    const [previous = corner, next = corner] = [points[at], points[at + 2]];
    return `L${towards(corner, previous)}Q${corner.x} ${corner.y} ${towards(corner, next)}`;
  });
  const angle = (Math.atan2(last.y - before.y, last.x - before.x) * 180) / Math.PI;
  return svg(
    "g",
    { class: `edge ${style}` },
    svg("path", { class: "line", d: `M${first.x} ${first.y}${corners.join("")}L${last.x} ${last.y}` }),
    svg("path", {
      class: "head",
      d: style === "attack" ? "M-4 -6h2v12h-2z" : "M0 0l-8 -3.5v7z",
      transform: `translate(${last.x} ${last.y}) rotate(${angle})`,
    }),
  );
}

export function middleOf(points: Point[]): Point {
  const half = (points.length - 1) / 2;
  const [before, after] = [points[Math.floor(half)], points[Math.ceil(half)]];
  return before && after ? { x: (before.x + after.x) / 2, y: (before.y + after.y) / 2 } : { x: 0, y: 0 };
}
