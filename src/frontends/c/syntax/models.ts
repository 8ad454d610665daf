/**
 * What some of the kernel's functions and classes do, for code that is checked without their definitions.
 * A macro is not expanded within itself, so there its name means its row in the tables of `api/kernel.ts`.
 */
import { memo } from "../../../util/maps.js";
import { macrosOfClass, unknownClassMacro } from "./cleanup-classes.js";
import type { MacroUse } from "./expand.js";
import { Macro } from "./macro.js";

const byMode = (atomic: string, local: string, global: string): string =>
  `if ((it)->__flags & SG_MITER_ATOMIC) ${atomic}; else if ((it)->__flags & SG_MITER_LOCAL) ${local}; else ${global};`;

const stopIterator = (caller: string): string => `if ((it)->addr) {
  ${byMode(`${caller}$unmap_atomic((it)->addr)`, `${caller}$unmap_local((it)->addr)`, `${caller}$unmap((it)->page)`)}
  (it)->addr = NULL;
}`;

const mapNext = (call: string): string => `(it)->addr = sg_miter_next$${call}((it)->page)`;

/** Since Linux 6.15 the address is kept in the walk. Before, it was returned and passed back. */
const MAP_INTO_WALK = "(walk) (walk)->addr = scatterwalk_map(walk)";

const FUNCTIONS: Readonly<Record<string, string>> = {
  sg_miter_start: "(it, list, count, flags) ({ list; count; (it)->addr = NULL; (it)->__flags = flags; })",
  sg_miter_stop: `(it) ({ ${stopIterator("sg_miter_stop")} })`,
  sg_miter_skip: `(it, bytes) ({ bytes; ${stopIterator("sg_miter_skip")} __unknown(); })`,
  sg_miter_next: `(it) ({
    ${stopIterator("sg_miter_next")}
    __unknown() ? ({
      (it)->page = __unknown();
      (it)->length = (it)->consumed = __unknown();
      ${byMode(mapNext("map_atomic"), mapNext("map_local"), mapNext("map"))}
      1;
    }) : 0;
  })`,
  scatterwalk_next: "(walk, most) ({ (walk)->addr = scatterwalk_next(walk); min(__unknown(), most); })",
  scatterwalk_unmap:
    "(it) __points_to(it, scatter_walk) ? scatterwalk_unmap((it)->addr) : scatterwalk_unmap(it)",
  scatterwalk_done_src: "(walk, bytes) scatterwalk_done_src((walk)->addr, bytes)",
  scatterwalk_done_dst: "(walk, bytes) scatterwalk_done_dst((walk)->addr, bytes)",
};

const CLASSES = [
  "DEFINE_FREE(kfree, void *, kfree(_T))",
  "DEFINE_FREE(kvfree, void *, kvfree(_T))",
  "DEFINE_GUARD(mutex, struct mutex *, mutex_lock(_T), mutex_unlock(_T))",
  "DEFINE_GUARD_COND(mutex, _intr, !mutex_lock_interruptible(_T))",
  "DEFINE_GUARD_COND(mutex, _kill, !mutex_lock_killable(_T))",
  "DEFINE_GUARD(rwsem_read, struct rw_semaphore *, down_read(_T), up_read(_T))",
  "DEFINE_GUARD_COND(rwsem_read, _intr, !down_read_interruptible(_T))",
  "DEFINE_GUARD(rwsem_write, struct rw_semaphore *, down_write(_T), up_write(_T))",
  "DEFINE_GUARD_COND(rwsem_write, _kill, !down_write_killable(_T))",
  "DEFINE_LOCK_GUARD_0(preempt, preempt_disable(), preempt_enable())",
  "DEFINE_LOCK_GUARD_0(preempt_notrace, preempt_disable_notrace(), preempt_enable_notrace())",
  "DEFINE_LOCK_GUARD_0(migrate, migrate_disable(), migrate_enable())",
  "DEFINE_LOCK_GUARD_0(pagefault, pagefault_disable(), pagefault_enable())",
  "DEFINE_LOCK_GUARD_0(rcu, rcu_read_lock(), rcu_read_unlock())",
  "DEFINE_GUARD(spinlock, spinlock_t *, spin_lock(_T), spin_unlock(_T))",
  "DEFINE_GUARD(spinlock_irq, spinlock_t *, spin_lock_irq(_T), spin_unlock_irq(_T))",
  "DEFINE_GUARD(spinlock_irqsave, spinlock_t *, spin_lock_irqsave(_T, 0), spin_unlock_irqrestore(_T, 0))",
];

let definitions: ReadonlyMap<string, string> | undefined;
const made = new Map<string, Macro>();

export function modelOf(name: string, use: MacroUse): Macro | undefined {
  definitions ??= new Map([
    ...Object.entries(FUNCTIONS),
    ...CLASSES.flatMap(macrosOfClass).map((macro) => [macro.name, macro.definition] as const),
  ]);
  const definition =
    name === "scatterwalk_map" && use === "statement"
      ? MAP_INTO_WALK
      : (definitions.get(name) ?? unknownClassMacro(name));
  return definition === undefined ? undefined : memo(made, definition, () => new Macro(definition));
}
