/** The two ways in which the analyses group things: by cycles of a directed graph, and by merging classes. */

/** The strongly connected components, each after all those that it leads to (Tarjan's method, without recursion). */
export function components<Node>(nodes: Iterable<Node>, next: (node: Node) => readonly Node[]): Node[][] {
  const found: Node[][] = [];
  const lowest = new Map<Node, number>();
  const open: Node[] = [];
  const path: { node: Node; depth: number; remaining: Node[] }[] = [];
  const enter = (node: Node): void => {
    lowest.set(node, open.length);
    path.push({ node, depth: open.length, remaining: [...next(node)].reverse() });
    open.push(node);
  };
  for (const root of nodes) {
    if (!lowest.has(root)) enter(root);
    while (path.length > 0) {
      const { node, depth, remaining } = path.at(-1)!;
      const successor = remaining.at(-1);
      if (successor === undefined) {
        path.pop();
        if (lowest.get(node) !== depth) continue;
        found.push(open.splice(depth));
        for (const member of found.at(-1)!) lowest.set(member, Infinity);
      } else if (!lowest.has(successor)) enter(successor);
      else lowest.set(node, Math.min(lowest.get(node)!, lowest.get(remaining.pop()!)!));
    }
  }
  return found;
}

/** Disjoint classes. Anything that was never merged is a class of its own. */
export class Classes<Item> {
  private readonly parents = new Map<Item, Item>();

  find(item: Item): Item {
    let root = item;
    while (this.parents.has(root)) root = this.parents.get(root)!;
    for (let at = item; at !== root;) {
      const parent = this.parents.get(at)!;
      this.parents.set(at, root);
      at = parent;
    }
    return root;
  }

  /** Whether that changed anything. */
  merge(items: readonly Item[]): boolean {
    const before = this.parents.size;
    for (const item of items) {
      const [kept, absorbed] = [this.find(items[0]), this.find(item)];
      if (kept !== absorbed) this.parents.set(absorbed, kept);
    }
    return this.parents.size > before;
  }

  /** The items by class, both in the order given. */
  partition(items: Iterable<Item>): Item[][] {
    return [...groupBy(items, (item) => this.find(item)).values()];
  }
}

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** A list of so many items. `Array.from` does the same many times as slowly. */
export function numbered<Item>(count: number, make: (index: number) => Item): Item[] {
  const items: Item[] = [];
  for (let index = 0; index < count; index++) items.push(make(index));
  return items;
}

/** `new Map(map)`, without an array for each entry. */
export function copyOfMap<Key, Value>(map: ReadonlyMap<Key, Value>): Map<Key, Value> {
  const copy = new Map<Key, Value>();
  map.forEach((value, key) => copy.set(key, value));
  return copy;
}

/** What the map holds for the key, after making it if there was nothing. */
export function remembered<Key, Value>(map: Map<Key, Value>, key: Key, make: () => NoInfer<Value>): Value {
  const known = map.get(key);
  if (known !== undefined || map.has(key)) return known!;
  const made = make();
  map.set(key, made);
  return made;
}
