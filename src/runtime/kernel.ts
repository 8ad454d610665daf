import type { Call } from "./call.js";
import { type Layout, computeLayout } from "./layout.js";
import { GlobalMappings } from "./mapping/global-mappings.js";
import { LocalSlots } from "./mapping/local-slots.js";
import { Pool } from "./mapping/pool.js";
import { VmallocSpace } from "./mapping/vmalloc.js";
import { PhysicalMemory } from "./memory/physical.js";
import { type Config, type MachineOptions, resolveOptions } from "./options.js";
import type { HighmemViolation } from "./report/violation.js";
import { createStats } from "./stats.js";
import { Scheduler } from "./tasks/scheduler.js";
import { pagesToBytes } from "./units.js";

/** All the state of one machine. `Machine` is its public face. */
export class Kernel {
  readonly config: Config;
  readonly layout: Layout;
  readonly stats = createStats();
  readonly violations: HighmemViolation[] = [];
  readonly warnings = new Set<string>();
  readonly globals = new GlobalMappings();
  readonly memory: PhysicalMemory;
  readonly scheduler: Scheduler;
  readonly slots: LocalSlots | null;
  readonly pool: Pool | null;
  readonly vmalloc: VmallocSpace | null;
  /** Called wherever real hardware could interrupt or preempt. `explore` sets it. */
  disturb: ((call: Call) => void) | undefined;

  constructor(options: MachineOptions) {
    const config = (this.config = resolveOptions(options));
    const { localSlots, pool, vmalloc } = (this.layout = computeLayout(config));
    this.memory = new PhysicalMemory(config, this.layout);
    this.slots = localSlots && new LocalSlots(config, localSlots, this.stats);
    this.scheduler = new Scheduler(config, this.stats, this.slots);
    this.pool = pool && new Pool(pool, this.stats, this.scheduler);
    this.vmalloc = vmalloc && new VmallocSpace(vmalloc, this.stats, this.scheduler);
  }

  directAddress(pfn: number): bigint {
    return this.layout.directMap.start + pagesToBytes(pfn);
  }
}
