// Which observations a preview leaves out, and the order in which the panel lists them.

import type { Key, Observation } from "./protocol";

export class Switches {
  off: Key[] = [];
  private order: (Key | null)[] = [];

  set(key: Key, on: boolean): void {
    this.off = [...this.off.filter((other) => other !== key), ...(on ? [] : [key])];
  }

  reset(): void {
    this.off = [];
  }

  /** While a switch is off the rows keep their places, so that none moves from under the mouse. */
  arranged(ranked: Observation[]): Observation[] {
    if (this.off.length === 0) this.order = ranked.map(({ statement }) => statement);
    const place = ({ statement }: Observation): number => {
      const at = this.order.indexOf(statement);
      return at < 0 ? this.order.length : at;
    };
    return [...ranked].sort((first, second) => place(first) - place(second));
  }
}
