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
import { across, arrow, downwards, middleOf, type Placed } from "./routes";

/** An edge this heavy keeps an application right beneath its atom, level with its rivals. */
const CLOSE = 50;

const BETWEEN_NODES = 14;
const BETWEEN_RIVALS = 40;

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
  const placed = (id: string): Placed => ({ x: 0, y: 0, ...plan.node(id) });
  const all = boxes.map(({ id }) => placed(id));
  const lines = edges.flatMap(({ upper, lower, style, label }, at) => {
    const route = plan.edge(upper, lower, String(at));
    const points = downwards(placed(upper), placed(lower), route.points ?? [], all).map(onPage);
    const { x, y } = middleOf(points);
    const text = label && svg("text", { class: "label", x, y: y + 4, "text-anchor": "middle" }, label);
    return [arrow(points.reverse(), style), text];
  });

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
  plan.setGraph({ nodesep, ranksep: 40, edgesep: 14, marginx: 6, marginy: 6 });
  for (const { id, width, height } of boxes) plan.setNode(id, size(width, height));
  edges.forEach(({ upper, lower, label, weight = 1 }, at) => {
    const room = label ? { ...size(6.5 * label.length, 12), labelpos: "c" as const } : {};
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
