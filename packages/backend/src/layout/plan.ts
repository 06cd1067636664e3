/**
 * Lays out memory: from the survey to regions, families and columns, and their initial contents. It rewrites nothing.
 *
 *     struct node { int value; struct node *next; }, allocated twice   ⟶   node_mem[3] of { value, next }, node_valid[3]
 *
 * With `fixed-slots` each allocation site has slots of its own. That only renames blocks, which shows in nothing but the
 * bits and the order of addresses, and those are modelled apart. It does not keep reuse, where a stale pointer must be
 * able to meet a block from any site.
 */

import * as ir from "@c2pml/ir";
import type { Bound, Type } from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import { findAddressUses, type AddressUses } from "../analysis/addresses.ts";
import { FREQUENCIES, VALUES } from "../analysis/facts.ts";
import { hull } from "../analysis/interval.ts";
import { gcd, overlaps } from "../analysis/offsets.ts";
import { allocationOf, globalOf, joinValues, MIXED, NOTHING, type MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import { boundOf, placesBound } from "../bounds.ts";
import { choosesOrders, orderedObjects } from "../cells/order.ts";
import { initialize, Storage, STORAGE } from "../cells/storage.ts";
import type { Fact, Pass } from "../pass.ts";
import { THREADS } from "../threads/threads.ts";
import { alignmentOf, skewOf } from "./alignment.ts";
import { addColumns, fillColumns } from "./columns.ts";
import { formOf } from "./forms.ts";
import { slotCount, typeName, type Family, type Layout, type Pool, type Region } from "./layout.ts";
import { FIXED_SLOTS, isPrivate, poolsOf, type PoolContext } from "./pools.ts";
import { Survey } from "./survey.ts";

export interface Plan {
  readonly layout: Layout;
  readonly storage: Storage;
  readonly addresses: AddressUses;
}

export const PLAN: Fact<Plan> = { name: "the layout of memory" };

export const layout: Pass = {
  name: "layout",
  summary: "decides where each object lives in the model",
  reductions: [FIXED_SLOTS],
  preserves: [VALUES, FREQUENCIES],
  run(unit) {
    const { program, config: options } = unit;
    const [values, often, storage] = [unit.get(VALUES), unit.get(FREQUENCIES), new Storage(unit.site)];
    const [survey, addresses] = [new Survey(program, values), findAddressUses(program, values, often)];
    if (addresses.bits || choosesOrders(options) || placesBound(options).size > 0)
      survey.showPlaces([...orderedObjects(addresses, options), ...addresses.inFormula]);
    const skew = addresses.bits ? (options.skew ?? 1) : 0;
    const context = { options, often, threads: unit.get(THREADS).count, survey, values, skew };
    unit.set(STORAGE, storage);
    unit.set(PLAN, { layout: planLayout(values, storage, context), storage, addresses });
  },
};

/** No object lies below this address where pointers are also integers. */
const FIRST_ADDRESS = 4096;
const LARGEST_OBJECT = 2 ** 24;

interface Shape {
  readonly objects: MemoryObject[];
  readonly type: Type;
  readonly capacity: number;
  readonly capacityBound?: Bound;
}

function planLayout(values: Values, storage: Storage, context: PoolContext): Layout {
  const { survey, options } = context;
  let layout: Layout;
  do layout = arrange(context);
  while ((options.checks.has("leaks") || isCollected(layout)) && separateTargets(layout, values, context));
  for (const family of layout.regions.flatMap(({ families }) => families)) {
    addColumns(family, layout, values, survey, storage);
    const objects = family.pools.flatMap((pool) => pool.objects);
    const lengths = slotCount(family) > 1 ? [family.endSlot - family.baseSlot] : [];
    const stem = family.name.replace(/_mem$/, "");
    if (objects.some(({ size }) => size.lo !== BigInt(family.capacity) || size.hi !== size.lo))
      family.sizes = storage.add(`${stem}_size`, ir.INT, lengths, { owner: family.owner });
    // A replay learns the slot of a new object from its flag.
    const isFollowed = family.region.placed && objects.some(allocationOf);
    if (isFollowed || family.pools.some((pool) => pool.mortal || pool.policy !== "fixed" || pool.storage === "heap"))
      family.valid = storage.add(`${stem}_valid`, ir.BOOL, lengths, { users: true });
    for (const {
      storage: kind,
      firstSlot,
      objects: [object],
    } of family.pools) {
      if (kind !== "static") continue;
      if (family.valid) initialize(family.valid, firstSlot - family.baseSlot, 1);
      if (family.sizes) initialize(family.sizes, firstSlot - family.baseSlot, object.size.lo);
    }
  }
  fillColumns(layout, values, context.survey.globals);
  return layout;
}

export function isCollected({ homes }: Layout): boolean {
  return [...homes.values()].some(({ pool }) => pool.policy === "collected");
}

export function reachBound({ options }: Pick<PoolContext, "options">): Bound {
  return boundOf(options, "reach", 8, 2 ** 19, 256);
}

function arrange(context: PoolContext): Layout {
  const { survey, values } = context;
  const homes = new Map<MemoryObject, { family: Family; pool: Pool }>();
  const names = new Map<string, number>();
  const unique = (name: string): string => `${name}#${names.set(name, (names.get(name) ?? 0) + 1).get(name)}`;
  const regions = survey.regions.partition(survey.objects).map((objects) => {
    const has = (trait: "exposed" | "disguised" | "loose"): boolean =>
      objects.some((object) => survey.of(object)[trait]);
    const exposed = has("exposed");
    const unit = exposed ? 1 : objects.reduce((common, object) => gcd(common, survey.of(object).unit), 0);
    const region: Region = {
      families: [],
      unit: unit || 1,
      window: 1,
      margin: 0,
      slack: exposed ? Math.max(...objects.map((object) => Math.abs(skewOf([object], values, context.skew)))) : 0,
      exposed,
      placed: exposed && survey.showsPlaces,
      disguised: has("disguised"),
      firstSlot: 1,
      endSlot: 1,
    };
    const shapes = shapesOf(objects, unit === 0, unique, context);
    if (unit > 0) {
      const needed = Math.max(...shapes.map(({ capacity }) => Math.ceil(capacity / unit) + 1));
      const loose = exposed || has("loose");
      const aligned = exposed ? [64, 8 * region.slack, ...objects.map((object) => alignmentOf(object, values))] : [];
      region.window =
        2 ** Math.ceil(Math.log2(loose ? Math.max(2 * needed, reachBound(context).size, ...aligned) : needed));
      region.margin = loose ? region.window / 4 : 0;
      if (exposed) region.firstSlot = region.endSlot = Math.ceil((FIRST_ADDRESS + region.margin) / region.window);
    }
    for (const shape of shapes) {
      const family = familyOf(shape, region, unique, context);
      region.families.push(family);
      for (const pool of family.pools) for (const object of pool.objects) homes.set(object, { family, pool });
    }
    if (region.endSlot * region.window >= 2 ** 31)
      fail(spanOf(objects[0]), "the objects that pointers to this may lead to are too large to model");
    return region;
  });
  return { regions, homes };
}

function spanOf({ origin }: MemoryObject): Span {
  return "site" in origin ? origin.site.span : origin.span;
}

function shapesOf(
  objects: readonly MemoryObject[],
  whole: boolean,
  unique: (name: string) => string,
  { survey, options }: PoolContext,
): Shape[] {
  const shapes: (Shape & { readonly joins: boolean })[] = [];
  for (const members of survey.families.partition(objects)) {
    const [first] = members;
    const declared = members.map(({ origin }) => ("type" in origin ? origin.type : ir.VOID));
    const types = [...declared, ...members.map((member) => survey.of(member).accessedAs ?? ir.VOID)];
    const isBytes = (type: Type): boolean =>
      type.kind === "void" || (!!allocationOf(first) && type.kind === "integer" && type.bits === 8);
    const type = types.find((candidate) => !isBytes(candidate)) ?? declared[0];
    const { lo, hi } = members.map(({ size }) => size).reduce(hull);
    if (lo > LARGEST_OBJECT)
      fail(spanOf(first), `an object of ${lo} bytes is too large to model; the limit is ${LARGEST_OBJECT}`);
    const element = Math.max(ir.sizeOf(type.kind === "array" ? type.element : type), 4);
    const capacityBound =
      lo === hi
        ? undefined
        : boundOf(
            options,
            unique(`size of ${typeName(type)}`),
            Math.max(Number(lo), 8 * element),
            Math.min(Number(hi), LARGEST_OBJECT),
            4,
          );
    const capacity = capacityBound?.size ?? Number(hi);
    // A variable keeps its own name, unless it is one of the nodes that the same pointers lead to.
    const isVariable = allocationOf(first)?.storage !== "heap";
    const joins = !capacityBound && !isPrivate(first, survey) && (!isVariable || (whole && type.kind === "record"));
    const like = shapes.find((shape) => joins && shape.joins && shape.type === type && shape.capacity === capacity);
    if (like) like.objects.push(...members);
    else shapes.push({ objects: members, type, capacity, capacityBound, joins });
  }
  return shapes;
}

function familyOf(
  { objects, ...shape }: Shape,
  region: Region,
  unique: (name: string) => string,
  context: PoolContext,
): Family {
  const [first] = objects;
  const allocation = allocationOf(first);
  const pools = poolsOf(unique(`slots for ${typeName(shape.type)}`), objects, region, context);
  const firstSlot = region.endSlot;
  for (const pool of pools) [pool.firstSlot, region.endSlot] = [region.endSlot, region.endSlot + pool.size];
  const isVariable = objects.length === 1 && allocation?.storage !== "heap";
  const name = isVariable ? (allocation?.target ?? globalOf(first)!).name : `${typeName(shape.type)}_mem`;
  const isIndexedByPointer =
    firstSlot === 1 && region.window === 1 && region.endSlot > 2 && shape.capacity <= ir.sizeOf(shape.type);
  return {
    ...shape,
    name,
    region,
    pools,
    firstSlot,
    endSlot: region.endSlot,
    baseSlot: isIndexedByPointer ? 0 : firstSlot,
    columns: [],
    owner: isPrivate(first, context.survey) ? first.procedure : undefined,
    ghost: globalOf(first)?.storage === "ghost",
  };
}

/** A collector reads a column as pointers into one region. Merges and exposes regions to that end; tells whether it had to. */
function separateTargets({ regions }: Layout, values: Values, { survey }: PoolContext): boolean {
  let changed = false;
  for (const family of regions.flatMap(({ families }) => families)) {
    const contents = family.pools.flatMap(({ objects }) => objects.flatMap((object) => values.contentsOf(object)));
    if (contents.every(({ value }) => value.objects.length === 0)) continue;
    for (const leaf of formOf(family, survey).leaves) {
      const held = contents
        .filter((content) => overlaps(content, leaf))
        .reduce((all, { value }) => joinValues(all, value), NOTHING);
      changed = survey.regions.merge(held.objects) || changed;
      if (held.flags & MIXED) changed = survey.expose(held.objects) || changed;
    }
  }
  return changed;
}
