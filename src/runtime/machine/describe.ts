import { formatBytes } from "../base/format.js";
import type { Region } from "../config/layout.js";
import type { Kernel } from "../tasks/kernel.js";
import type { Task } from "../tasks/task.js";

export function describeMachine(kernel: Kernel): string {
  const { config, memory, scheduler, space, warnings } = kernel;
  const cpus = `${scheduler.cpus.online.length} of ${config.cpus} CPUs online`;
  const zones = memory.zones.map(
    (zone) => `${zone.name.padEnd(8)}${zone.freePages} of ${zone.totalPages} pages free`,
  );
  return [
    `${config.preset}${config.preemptRt ? " (PREEMPT_RT)" : ""}, ${formatBytes(config.ramBytes)} of RAM, ${cpus}`,
    ...section("address space", drawAddressSpace(kernel)),
    ...section("zones", zones),
    ...section("tasks", [...scheduler.tasks].flatMap(describeTask)),
    ...section("global mappings", [...space.globals.live].map(String)),
    ...section("warnings", [...warnings]),
  ].join("\n");
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : ["", title, ...lines.map((line) => `  ${line}`)];
}

function drawAddressSpace({ layout, config, space }: Kernel): string[] {
  const regions: [Region | null, string][] = [
    [layout.localSlots, `local slots, ${layout.maxLocalDepth} deep`],
    [layout.pool, `kmap pool, ${space.pool?.usage()}`],
    [layout.vmalloc, "vmalloc"],
    [layout.directMap, `direct map, ${formatBytes(layout.pageDescriptorBytes)} of it struct page`],
    [layout.user, "user space"],
  ];
  const address = (value: bigint): string =>
    `0x${value.toString(16).padStart(config.architecture.bits / 4, "0")}`;
  return regions
    .flatMap(([region, name]) => (region ? [{ ...region, name }] : []))
    .sort((a, b) => Number(b.start - a.start))
    .map(({ start, end, name }) => {
      return `${address(start)}-${address(end)} | ${formatBytes(Number(end - start)).padStart(10)} | ${name}`;
    });
}

function describeTask(task: Task): string[] {
  const waits = [...task.sleeps].map(({ wait }) => wait.reason).join(" and ");
  const heading = `${task.name} on CPU ${task.cpu.id}${waits && `, waiting for ${waits}`}`;
  const locks = task.holds.flatMap(({ lock, origin }) =>
    lock ? `  holds ${lock.toString()}, ${origin.site.toString()}` : [],
  );
  return [heading, ...locks, ...task.locals.toReversed().map((mapping) => `  ${mapping.toString()}`)];
}
