// The observations, each with its switch, and what to check next.

import type { Check, Inquiry, Key, Observation, PanelRequest, PanelState } from "../src/panel/protocol";
import { button, code, html, type Child } from "./dom";
import { section, shiftBar, table } from "./sections";

const CHECKS = "What to check next";

export class EvidenceSections {
  constructor(
    private readonly state: PanelState,
    private readonly send: (request: PanelRequest) => void,
    private readonly places: (keys: (Key | null)[]) => Child[],
  ) {}

  /** They lead the page when there is evidence, and are otherwise only offered. */
  get lead(): boolean {
    return this.state.explanation?.observed === true;
  }

  draw(): Child[] {
    const { explanation, inquiry, inquiring } = this.state;
    if (inquiry) return [this.observations(inquiry), this.checks(inquiry)];
    if (inquiring) {
      return [section(this.lead ? "Observations" : CHECKS, html("p", { role: "status" }, "Working…"))];
    }
    const start = button("inquire", {}, () => this.send({ kind: "inquire" }), "Find what to check");
    const purpose = html("span", { class: "muted" }, " to learn most about this answer.");
    return [explanation?.answer?.value && section(CHECKS, html("p", {}, start, purpose))];
  }

  private observations({ observations, observation_notes: notes }: Inquiry): Child {
    if (observations.length === 0) return undefined;
    const largest = Math.max(...observations.map(({ shift }) => Math.abs(shift ?? 0)));
    const rows = observations.map((each) => [
      [this.toggle(each), ...this.places([each.statement])],
      [each.shift ? shiftBar(each.shift, largest) : undefined, ` ${each.text}`],
      [each.without?.text ?? ""],
    ]);
    const hint = "Switch one off to preview the answer without it. The file stays as it is.";
    return section(
      "Observations",
      this.marked(table(["Observed", "Moves it by", "Without it"], rows)),
      html("p", { class: "muted" }, [hint, ...notes].join(" ")),
    );
  }

  private toggle({ statement, observation }: Observation): HTMLElement {
    const box = html("input", { type: "checkbox", role: "switch", "data-key": `switch ${statement}` });
    box.checked = !this.state.off?.includes(statement ?? "");
    box.disabled = statement === null;
    box.addEventListener("change", () => {
      if (statement !== null) this.send({ kind: "switch", statement, on: box.checked });
    });
    return html("label", { class: box.checked ? "switch" : "switch off" }, box, code(observation));
  }

  private checks({ checks, checks_note: note }: Inquiry): Child {
    if (!this.state.explanation?.answer?.value) return undefined;
    if (!checks?.length) return section(CHECKS, this.marked(html("p", { class: "muted" }, note)));
    const row = ({ literal, statement, texts }: Check): Child[][] => [
      [code(literal), ...this.places([statement])],
      [texts.chance],
      [texts.if_true],
      [texts.if_false],
    ];
    const names = ["Most telling first", "Chance", "If it holds", "If not"];
    return section(CHECKS, this.marked(table(names, checks.map(row))));
  }

  /** The figures come after the explanation, and are old until then. */
  private marked(element: HTMLElement): HTMLElement {
    const old = this.state.inquiring === true;
    element.classList.toggle("old", old);
    element.setAttribute("aria-busy", String(old));
    return element;
  }
}
