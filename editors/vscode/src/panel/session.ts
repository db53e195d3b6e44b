// What the panel shows: one answer of one query, asked for again whenever it may have changed.

import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError, type Position } from "vscode-languageclient/node";
import type { Server } from "../server";
import type { Explanation, Inquiry, Key, PanelState, Preview, Ranking } from "./protocol";
import { Switches } from "./switches";

/** A query of a file, or a goal that is asked against the file. */
export interface Subject {
  uri: string;
  id?: number;
  position?: Position;
  goal?: string;
}

const PAUSE_MS = 60;

export class Session {
  state: PanelState = { old: false, pinned: false };
  subject?: Subject;
  private literal?: string;
  private opened: Record<string, number> = {};
  private preview?: Preview;
  private readonly switches = new Switches();
  /** What to check next was asked for, though the base has no evidence. */
  private curious = false;
  /** The answer's confidence without any preview, if it is known. */
  private inFile?: string;
  private lost = false;
  private timer?: NodeJS.Timeout;
  private explaining?: vscode.CancellationTokenSource;
  private ranking?: vscode.CancellationTokenSource;

  constructor(
    private readonly server: Server,
    private readonly show: (state: PanelState) => void,
  ) {}

  turnTo(subject: Subject): void {
    this.subject = subject;
    this.lost = this.curious = false;
    this.switches.reset();
    this.choose(undefined);
  }

  choose(literal: string | undefined): void {
    this.literal = literal;
    this.opened = {};
    this.change({ inquiry: undefined, off: this.switches.off });
    this.startOver();
  }

  open(atom: string, count: number): void {
    this.opened[atom] = count;
    this.refresh();
  }

  tryOut(preview: Preview | undefined): void {
    this.preview = preview;
    this.refresh();
  }

  flip(observation: Key, on: boolean): void {
    this.switches.set(observation, on);
    this.change({ off: this.switches.off });
    this.stopRanking();
    this.refresh();
  }

  inquire(): void {
    this.curious = true;
    this.refresh();
  }

  togglePin(): void {
    this.change({ pinned: !this.state.pinned });
  }

  /** The statements may have changed, so a ranking or a preview no longer holds. */
  outdate(): void {
    this.switches.reset();
    if (this.state.off?.length) this.change({ off: [] });
    this.startOver();
  }

  /** The query was deleted, or is half typed. What was shown stays, marked as old. */
  lose(problem: string): void {
    this.lost = true;
    this.stop();
    this.change({ old: true, problem, ranking: undefined });
  }

  async rank(): Promise<void> {
    this.stopRanking();
    const { token } = (this.ranking = new vscode.CancellationTokenSource());
    this.change({ ranking: "running" });
    try {
      const params = { ...this.subject, literal: this.literal, off: this.switches.off };
      const ranking = await this.server.request<Ranking>("gkp/rank", params, token);
      if (!token.isCancellationRequested) this.change({ ranking });
    } catch (error) {
      if (!token.isCancellationRequested) this.change({ ranking: undefined, problem: messageOf(error) });
    }
  }

  stopRanking(): void {
    this.ranking?.cancel();
    if (this.state.ranking) this.change({ ranking: undefined });
  }

  stop(): void {
    clearTimeout(this.timer);
    this.explaining?.cancel();
    this.ranking?.cancel();
  }

  private startOver(): void {
    this.preview = this.inFile = undefined;
    this.stopRanking();
    this.refresh();
  }

  private refresh(): void {
    if (!this.subject || this.lost) return;
    clearTimeout(this.timer);
    this.explaining?.cancel();
    const { token } = (this.explaining = new vscode.CancellationTokenSource());
    this.timer = setTimeout(() => void this.load(token), PAUSE_MS);
    if (!this.state.old) this.change({ old: true });
  }

  private async load(token: vscode.CancellationToken): Promise<void> {
    const { subject, literal, opened, preview } = this;
    const { off } = this.switches;
    const isPreview = preview !== undefined || off.length > 0;
    const explain = (params: object): Promise<Explanation> =>
      this.server.request<Explanation>("gkp/explain", { ...subject, ...params }, token);
    try {
      const explanation = await explain({ literal, opened, preview, off });
      const shown = explanation.answer?.literal;
      const inFile = isPreview
        ? (this.inFile ?? valueOf(await explain({ literal: shown })))
        : valueOf(explanation);
      if (token.isCancellationRequested) return;
      this.inFile = inFile;
      // An edit or a preview may reorder the answers. The panel stays with the one that it shows.
      this.literal = shown;
      const inquiring = explanation.observed || this.curious;
      const previewOf = isPreview ? inFile : undefined;
      const inquiry = inquiring ? this.state.inquiry : undefined;
      const sliding = preview !== undefined;
      this.change({ explanation, previewOf, sliding, inquiry, inquiring, old: false, problem: undefined });
      if (inquiring) await this.loadInquiry({ ...subject, literal: shown, preview, off }, token);
    } catch (error) {
      if (token.isCancellationRequested) return;
      if (error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified) this.refresh();
      else this.change({ problem: messageOf(error), inquiry: undefined, inquiring: false });
    }
  }

  /** Apart from the explanation, which need not wait for every observation to be weighed. */
  private async loadInquiry(params: object, token: vscode.CancellationToken): Promise<void> {
    const found = await this.server.request<Inquiry>("gkp/observations", params, token);
    if (token.isCancellationRequested) return;
    const observations = this.switches.arranged(found.observations);
    this.change({ inquiry: { ...found, observations }, inquiring: false });
  }

  private change(changes: Partial<PanelState>): void {
    this.state = { ...this.state, ...changes };
    this.show(this.state);
  }
}

function valueOf({ answer }: Explanation): string {
  return answer?.value?.text ?? "no value";
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
