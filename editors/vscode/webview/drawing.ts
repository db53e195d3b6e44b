// The graph as SVG, laid out by dagre: arrows run from what supports the answer towards it.

import {
  Graph as Layout,
  layout,
  type EdgeLabel,
  type GraphLabel,
  type NodeLabel,
  type Point,
} from "@dagrejs/dagre";
import type { Application, Graph } from "../src/panel/protocol";
import { applicationBox, atomBox, type Box, type BoxContext } from "./boxes";
import { svg } from "./dom";

/** An edge this heavy keeps an application right beneath its atom, level with its rivals. */
const CLOSE = 50;

const BETWEEN_NODES = 14;
const BETWEEN_RIVALS = 40;

type Placed = Point & { width: number; height: number };

interface Edge {
  upper: string;
  lower: string;
  style: string;
  label?: string;
  weight?: number;
}

export interface Drawing {
  width: number;
  height: number;
  /** Whether the answer is on the left, rather than on top. */
  sideways: boolean;
  /** Each node's centre. */
  centres: Map<string, Point>;
}

type Plan = Layout<GraphLabel, NodeLabel, EdgeLabel>;

/** Unless `sideways` is given, a graph that is wider than `room` is turned if that makes it narrower. */
export function draw(graph: Graph, context: BoxContext, room: number, sideways?: boolean): Drawing {
  const { boxes, edges, drawn } = build(graph, context);
  const margin = drawn.some(({ rivals }) => rivals.length > 0) ? BETWEEN_RIVALS : BETWEEN_NODES;
  let plan = arrange(boxes, edges, margin, sideways ?? false);
  if (sideways === undefined && (plan.graph().width ?? 0) > room) {
    const other = arrange(boxes, edges, margin, true);
    sideways = (other.graph().height ?? 0) < (plan.graph().width ?? 0);
    if (sideways) plan = other;
  }
  const { width: breadth = 0, height: depth = 0 } = plan.graph();
  // Dagre puts the first node last, and reading starts with the first.
  const onPage = ({ x = 0, y = 0 }: Partial<Point>): Point =>
    sideways ? { x: y, y: breadth - x } : { x: breadth - x, y };

  const centres = new Map(boxes.map(({ id }) => [id, onPage(plan.node(id))]));
  for (const { id, group, width, height } of boxes) {
    const { x, y } = onPage(plan.node(id));
    group.setAttribute("transform", `translate(${x - width / 2} ${y - height / 2})`);
  }
  const lines = edges.flatMap(({ upper, lower, style, label }, at) => {
    const route = plan.edge(upper, lower, String(at));
    const { x, y } = onPage(route);
    const text = label && svg("text", { class: "label", x, y: y + 4, "text-anchor": "middle" }, label);
    return [arrow((route.points ?? []).map(onPage).reverse(), style), text];
  });
  const placed = (id: string): Placed => ({ x: 0, y: 0, ...plan.node(id) });
  const all = boxes.map(({ id }) => placed(id));
  const attacks = drawn.flatMap(({ id, rivals }) =>
    rivals.map(({ application }) =>
      arrow(across(placed(application), placed(id), all).map(onPage), "attack"),
    ),
  );
  context.stage.prepend(svg("g", { "aria-hidden": true }, ...lines, ...attacks));
  const reach = depth + (attacks.length > 0 ? 16 : 0);
  const [width, height] = sideways ? [reach, breadth] : [breadth, reach];
  return { width, height, sideways: sideways ?? false, centres };
}

/** Always from the top down. For a sideways graph, width and height change places. */
function arrange(boxes: Box[], edges: Edge[], nodesep: number, sideways: boolean): Plan {
  const size = (width: number, height: number): NodeLabel =>
    sideways ? { width: height, height: width } : { width, height };
  const plan: Plan = new Layout({ multigraph: true });
  plan.setGraph({ nodesep, ranksep: 34, edgesep: 14, marginx: 6, marginy: 6 });
  for (const { id, width, height } of boxes) plan.setNode(id, size(width, height));
  edges.forEach(({ upper, lower, label, weight = 1 }, at) => {
    const room = label ? { ...size(6.5 * label.length, 12), labelpos: "r" as const, labeloffset: 4 } : {};
    plan.setEdge(upper, lower, { weight, ...room }, String(at));
  });
  layout(plan);
  return plan;
}

function build(graph: Graph, context: BoxContext): { boxes: Box[]; edges: Edge[]; drawn: Application[] } {
  const [boxes, edges, drawn]: [Box[], Edge[], Application[]] = [[], [], []];
  for (const atom of graph.atoms) {
    const own = graph.applications.filter((application) => application.atom === atom.id);
    const onlyFacts = own.every(({ kind }) => kind === "fact");
    boxes.push(atomBox(atom, onlyFacts ? own : [], !onlyFacts && atom !== graph.atoms[0], context));
    for (const application of onlyFacts ? [] : own) {
      const { id, supports, status, premises, exceptions } = application;
      const dimmed = status === "active" ? "" : " dimmed";
      drawn.push(application);
      boxes.push(applicationBox(application, context));
      edges.push({
        upper: atom.id,
        lower: id,
        style: (supports ? "for" : "against") + dimmed,
        weight: CLOSE,
      });
      for (const { atom: lower, negated } of premises) {
        edges.push({
          upper: id,
          lower,
          style: `premise${dimmed}`,
          label: negated ? "its negation" : undefined,
        });
      }
      for (const { atom: lower, negated } of exceptions) {
        edges.push({ upper: id, lower, style: "attack", label: negated ? "unless its negation" : "unless" });
      }
    }
  }
  return { boxes, edges, drawn };
}

/** Dagre routes no edges within a rank: neighbours get a straight line, and others a bow beneath. */
function across(from: Placed, to: Placed, all: Placed[]): Point[] {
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
function arrow(points: Point[], style: string): SVGElement | undefined {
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
