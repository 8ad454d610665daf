/** Numbers each task's decisions of each kind, from 0. */
export class Tally<Kind extends string> {
  readonly #counts: Partial<Record<Kind, number>>[] = [];

  next(kind: Kind, task: number): number {
    const counts: Partial<Record<Kind, number>> = (this.#counts[task] ??= {});
    const index = counts[kind] ?? 0;
    counts[kind] = index + 1;
    return index;
  }
}
