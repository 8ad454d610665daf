/** States keep what they know in short immutable lists, which their copies share. */

/** `list` with `item` at `position`, or at the end if that is negative. */
export function replacing<Item>(list: readonly Item[], position: number, item: Item): readonly Item[] {
  if (position >= 0) return list.with(position, item);
  return list.toSpliced(list.length, 0, item);
}

/** Like `filter`, but gives `list` itself if all pass. */
export function keeping<Item>(list: readonly Item[], test: (item: Item) => boolean): readonly Item[] {
  let kept: Item[] | undefined;
  for (let at = 0; at < list.length; at++) {
    const item = list[at] as Item;
    if (test(item)) kept?.push(item);
    else kept ??= list.slice(0, at);
  }
  return kept ?? list;
}

/** `left`, and then what is new in `right`. */
export function union<Item>(left: readonly Item[], right: readonly Item[]): readonly Item[] {
  if (left.length === 0 || right.length === 0) return left.length === 0 ? right : left;
  // Lists that two paths have inherited start alike.
  const added = right.filter((item, at) => left[at] !== item && !left.includes(item));
  return added.length > 0 ? left.concat(added) : left;
}
