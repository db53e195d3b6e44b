// What the panel shows: one answer of one query, asked for again whenever it may have changed.

import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError, type Position } from "vscode-languageclient/node";
import type { Server } from "../server";
import type { Explanation, PanelState, Preview, Ranking } from "./protocol";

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
  private inFile = "";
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
    this.lost = false;
    this.choose(undefined);
  }

  choose(literal: string | undefined): void {
    this.literal = literal;
    this.opened = {};
    this.outdate();
  }

  open(atom: string, count: number): void {
    this.opened[atom] = count;
    this.refresh();
  }

  tryOut(preview: Preview | undefined): void {
    this.preview = preview;
    this.refresh();
  }

  togglePin(): void {
    this.change({ pinned: !this.state.pinned });
  }

  /** The statements may have changed, so a ranking or a preview no longer holds. */
  outdate(): void {
    this.preview = undefined;
    this.stopRanking();
    this.refresh();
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
      const params = { ...this.subject, literal: this.literal };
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
    try {
      const params = { ...subject, literal, opened, preview };
      const explanation = await this.server.request<Explanation>("gkp/explain", params, token);
      if (token.isCancellationRequested) return;
      if (!preview) this.inFile = explanation.answer?.value?.text ?? "no value";
      // An edit or a preview may reorder the answers. The panel stays with the one that it shows.
      this.literal = explanation.answer?.literal;
      this.change({ explanation, previewOf: preview && this.inFile, old: false, problem: undefined });
    } catch (error) {
      if (token.isCancellationRequested) return;
      if (error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified) this.refresh();
      else this.change({ problem: messageOf(error) });
    }
  }

  private change(changes: Partial<PanelState>): void {
    this.state = { ...this.state, ...changes };
    this.show(this.state);
  }
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
