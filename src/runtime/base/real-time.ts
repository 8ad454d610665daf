import { clearTimeout, setImmediate, setTimeout } from "node:timers";

/** Taken at load, out of the reach of fake timers. */
export const realTime = { nextTick: process.nextTick.bind(process), setImmediate, setTimeout, clearTimeout };
