/** The live `kmap`s of one page. Those that end are swept out in batches, since thousands may share it. */
export class Sharers<Mapping extends { readonly state: string }> {
  #mappings: Mapping[] = [];
  #liveCount = 0;

  get newest(): Mapping | undefined {
    return this.#mappings.at(-1);
  }

  add(mapping: Mapping): void {
    this.#mappings.push(mapping);
    this.#liveCount++;
  }

  /** Is told each time that one of them has ended. */
  noteEnd(): void {
    const isLive = ({ state }: Mapping): boolean => state === "live";
    if (2 * --this.#liveCount < this.#mappings.length) this.#mappings = this.#mappings.filter(isLive);
    while (this.newest && !isLive(this.newest)) this.#mappings.pop();
  }
}
