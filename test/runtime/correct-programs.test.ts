import fc from "fast-check";
import * as k from "eslint-plugin-kmap/runtime";
import { expect, test } from "vitest";

interface Step {
  readonly kind: number;
  readonly n: number;
  readonly body: readonly Step[];
}

/** What the steps around this one allow it to do. Locks are taken in the order of their numbers. */
interface Scope {
  readonly page: k.Page;
  readonly nextMutex: number;
  readonly nextSpinlock: number;
  readonly count: { expected: number; actual: number };
}

const MUTEXES = [0, 1, 2].map((n) => k.DEFINE_MUTEX(`m${n}`));
const SPINLOCKS = [0, 1, 2].map((n) => k.DEFINE_SPINLOCK(`s${n}`));
const SHARED_WITH_INTERRUPTS = k.DEFINE_SPINLOCK("irq");
const COUNTER = k.DEFINE_MUTEX("counter");

function runAtomically(steps: readonly Step[], scope: Scope): void {
  for (const { kind, n, body } of steps) {
    const lock = scope.nextSpinlock + (n % 2);
    if (kind % 4 === 0 && lock < SPINLOCKS.length) {
      using _ = k.guard_spinlock(SPINLOCKS[lock]!);
      runAtomically(body, { ...scope, nextSpinlock: lock + 1 });
    } else if (kind % 4 === 1) {
      using address = k.kmap_atomic(scope.page);
      k.copy_to_user(k.createUserBuffer(8), address, 8);
      runAtomically(body, scope);
    } else if (kind % 4 === 2) {
      using _ = k.guard_spinlock_irqsave(SHARED_WITH_INTERRUPTS);
      k.raise_irq(() => k.memset_page(scope.page, 0, n, 8));
    } else {
      // No lock is taken in here: on PREEMPT_RT that may sleep.
      using _ = k.guard_preempt();
      const cpu = k.smp_processor_id();
      k.memzero_page(scope.page, 0, 8);
      expect(k.smp_processor_id()).toBe(cpu);
    }
  }
}

/** A task that is waited for under a mutex takes only later ones. */
const STEPS: ((step: Step, scope: Scope) => unknown)[] = [
  () => k.schedule(),
  ({ n }) => k.msleep(n),
  ({ body }, scope) => runAtomically(body, scope),
  async ({ body }, scope) => {
    using address = k.kmap_local_page(scope.page);
    await run(body, scope);
    k.copy_from_user(address, k.createUserBuffer(8), 8);
  },
  async ({ body }, scope) => {
    using address = await k.kmap(scope.page);
    await k.kthread_run(() => run(body, scope).then(() => address.readU8(0))).join();
  },
  async ({ n, body }, scope) => {
    const lock = scope.nextMutex + (n % 2);
    if (lock >= MUTEXES.length || (await k.mutex_lock_interruptible(MUTEXES[lock]!)) !== 0) return;
    await run(body, { ...scope, nextMutex: lock + 1 });
    k.mutex_unlock(MUTEXES[lock]!);
  },
  async (_, { count }) => {
    count.expected++;
    using _guard = await k.guard_mutex(COUNTER);
    const before = count.actual;
    await k.cond_resched();
    count.actual = before + 1;
  },
  async ({ n, body }, scope) => {
    const done = k.DECLARE_COMPLETION("done");
    k.schedule_work(() => run(body, scope).then(() => k.raise_irq(() => k.complete(done))));
    while ((await k.wait_for_completion_timeout(done, 1 + n)) === 0);
  },
  async ({ body }, scope) => {
    let isDone = false;
    k.kthread_run(() => run(body, scope).then(() => (isDone = true)));
    while (!isDone) await k.schedule();
  },
  async ({ body }, scope) => {
    const page = k.alloc_page(k.GFP_HIGHUSER);
    if (!page) return;
    using window = k.vmap([page, scope.page]);
    window?.writeU8(0, 1);
    await Promise.all([0, 1].map(() => k.kthread_run(() => run(body, { ...scope, page })).join()));
  },
  async (_, scope) => {
    const page = k.alloc_page(k.GFP_KERNEL);
    if (!page) return;
    k.copy_mc_highpage(page, scope.page);
    k.get_page(page);
    k.kthread_run(() => (k.clear_highpage(page), k.put_page(page)));
    k.put_page(page);
  },
];

async function run(steps: readonly Step[], scope: Scope): Promise<void> {
  for (const step of steps) await STEPS[step.kind]!(step, scope);
}

const stepsOfDepth = (depth: number): fc.Arbitrary<Step[]> =>
  depth === 0
    ? fc.constant([])
    : fc.array(fc.record({ kind: fc.nat(STEPS.length - 1), n: fc.nat(3), body: stepsOfDepth(depth - 1) }), {
        maxLength: 3,
      });

test("random correct programs, with locks, pass under both kinds of seed and every fault", () => {
  const machine = fc.record({
    preset: fc.constantFrom<k.Preset>("i386", "arm", "x86_64"),
    cpus: fc.integer({ min: 1, max: 3 }),
    preemptRt: fc.boolean(),
  });
  const property = fc.asyncProperty(
    fc.array(stepsOfDepth(3), { minLength: 2, maxLength: 3 }),
    machine,
    fc.nat(1000),
    (tasks, machine, seed) => {
      const program = async () => {
        const count = { expected: 0, actual: 0 };
        const page = k.alloc_page((seed % 2 ? k.GFP_HIGHUSER : k.GFP_KERNEL) | k.__GFP_NOFAIL)!;
        const scope = { page, nextMutex: 0, nextSpinlock: 0, count };
        await Promise.all(tasks.map((steps) => k.kthread_run(() => run(steps, scope)).join()));
        expect(count.actual).toBe(count.expected);
        k.put_page(page);
      };
      const onInterrupt = () => k.guard_spinlock(SHARED_WITH_INTERRUPTS)[Symbol.dispose]();
      const seeds = [0, 1 + seed, ...[0, 1, 2].map((more) => 10_000_000_000 + seed + more)];
      return k.explore(program, { ...machine, seeds, onInterrupt, faults: true, poison: true });
    },
  );
  return fc.assert(property, { seed: 1, numRuns: 40 });
});
