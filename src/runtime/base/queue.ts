interface Link<T> {
  readonly item: T;
  next: Link<T> | undefined;
}

/** First in, first out. One queue is joined to another in constant time. */
export class Queue<T> {
  size = 0;
  #first: Link<T> | undefined;
  #last: Link<T> | undefined;

  get first(): T | undefined {
    return this.#first?.item;
  }

  push(item: T): void {
    const link = { item, next: undefined };
    this.#attach(link, link, 1);
  }

  shift(): T | undefined {
    const link = this.#first;
    if (!link) return undefined;
    this.#first = link.next;
    if (--this.size === 0) this.#last = undefined;
    return link.item;
  }

  /** Moves all of `other` to the end of this queue. Gives how many that was. */
  takeAll(other: Queue<T>): number {
    const count = other.size;
    if (other.#first && other.#last) this.#attach(other.#first, other.#last, count);
    other.#first = other.#last = undefined;
    other.size = 0;
    return count;
  }

  /** Moves items from the front of `other` to the end of this queue, while they pass a test. Gives how many. */
  takeWhile(other: Queue<T>, test: (item: T) => boolean): number {
    const first = other.#first;
    let last: Link<T> | undefined;
    let count = 0;
    for (let link = first; link && test(link.item); link = link.next, count++) last = link;
    if (!first || !last) return 0;
    other.#first = last.next;
    other.size -= count;
    if (other.size === 0) other.#last = undefined;
    last.next = undefined;
    this.#attach(first, last, count);
    return count;
  }

  #attach(first: Link<T>, last: Link<T>, count: number): void {
    if (this.#last) this.#last.next = first;
    else this.#first = first;
    this.#last = last;
    this.size += count;
  }
}
