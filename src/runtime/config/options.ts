import { checkChoice, checkInteger, checkObject, checkSeed } from "../base/arguments.js";
import { formatBytes } from "../base/format.js";
import { MIB, PAGE_SIZE } from "../base/units.js";
import { ARCHITECTURES, type Architecture, PAGE_OFFSETS, type Preset, type Split } from "./presets.js";

/** What {@link createMachine} builds. */
export interface MachineOptions {
  /** Default: `"i386"`. */
  readonly preset?: Preset;
  /** A whole number of pages, and at least 1 MiB. The default depends on the preset. */
  readonly ramBytes?: number;
  /** Default: 2. */
  readonly cpus?: number;
  /** 0, the default, runs tasks first come, first served. Any other seed shuffles and migrates them. */
  readonly seed?: number;
  /** PREEMPT_RT: atomic mappings disable migration instead of preemption. */
  readonly preemptRt?: boolean;
  /** `"throw"`, the default, throws at the fault. `"collect"` records it and goes on. */
  readonly onViolation?: "throw" | "collect";
  /** Default: `"3G/1G"`. Only for the presets that have highmem. */
  readonly split?: Split;
  /** `"guard-slots"` is DEBUG_KMAP_LOCAL; `"force-map"` adds its FORCE_MAP, which only x86 has. */
  readonly debug?: "off" | "guard-slots" | "force-map";
  /** ARCH_NEEDS_KMAP_HIGH_GET. Only for `"arm"`, where it is on by default. */
  readonly kmapHighGet?: boolean;
  /** Makes `kmap()` and `kmap_atomic()` violate `no-deprecated`. They are counted either way. */
  readonly forbidDeprecated?: boolean;
  /** Fills each page that is allocated without `__GFP_ZERO` with 0xaa. */
  readonly poison?: boolean;
  /** Records what every task does, for `machine.trace()`. */
  readonly trace?: boolean;
  /**
   * `"sampled"` records the source positions of each function's first 5,000 calls and of a few after that.
   * `"all"` is slower in long loops. Default: the environment's `KMAP_POSITIONS`, or else `"sampled"`.
   */
  readonly positions?: "sampled" | "all";
}

export interface Config extends Required<MachineOptions> {
  readonly architecture: Architecture;
}

const CALLER = "createMachine";
const POSITIONS = ["sampled", "all"];

/** Fills in the defaults, and refuses a machine that cannot exist. */
export function resolveOptions(options: MachineOptions): Config {
  checkObject(CALLER, "options", options);
  const { preset = "i386" } = options;
  checkChoice(CALLER, "preset", preset, Object.keys(ARCHITECTURES));
  const architecture = ARCHITECTURES[preset];
  const defaults: Required<MachineOptions> = {
    preset,
    ramBytes: architecture.defaultRamBytes,
    cpus: 2,
    seed: 0,
    preemptRt: false,
    onViolation: "throw",
    split: "3G/1G",
    debug: "off",
    kmapHighGet: preset === "arm",
    forbidDeprecated: false,
    poison: false,
    trace: false,
    positions: positionsFromEnvironment(),
  };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name] of given) checkChoice(CALLER, "an option", name, Object.keys(defaults));
  const config: Config = { ...defaults, ...Object.fromEntries(given), architecture };
  checkValues(config);
  checkBuildable(config);
  return config;
}

function positionsFromEnvironment(): Config["positions"] {
  const positions = process.env.KMAP_POSITIONS || "sampled";
  checkChoice(CALLER, "KMAP_POSITIONS", positions, POSITIONS);
  return positions as Config["positions"];
}

function checkValues(config: Config): void {
  checkInteger(CALLER, "ramBytes", config.ramBytes, MIB);
  checkInteger(CALLER, `cpus on ${config.preset}`, config.cpus, 1, config.architecture.maxCpus);
  checkSeed(CALLER, "seed", config.seed);
  checkChoice(CALLER, "onViolation", config.onViolation, ["throw", "collect"]);
  checkChoice(CALLER, "split", config.split, Object.keys(PAGE_OFFSETS));
  checkChoice(CALLER, "debug", config.debug, ["off", "guard-slots", "force-map"]);
  checkChoice(CALLER, "positions", config.positions, POSITIONS);
  for (const flag of ["preemptRt", "kmapHighGet", "forbidDeprecated", "poison", "trace"] as const) {
    checkChoice(CALLER, flag, config[flag], [true, false]);
  }
}

function checkBuildable({ preset, architecture, ramBytes, split, debug, kmapHighGet }: Config): void {
  const refuse = (reason: string): never => {
    throw new RangeError(`${CALLER}: ${reason}`);
  };
  if (ramBytes % PAGE_SIZE !== 0) refuse(`ramBytes must be a multiple of ${PAGE_SIZE}, not ${ramBytes}`);
  if (ramBytes > architecture.maxRamBytes) {
    refuse(
      `${preset} addresses at most ${formatBytes(architecture.maxRamBytes)}, not ${formatBytes(ramBytes)}`,
    );
  }
  if (split !== "3G/1G" && !architecture.highmem) refuse(`${preset} has no user/kernel split to choose`);
  if (debug === "force-map" && architecture.family !== "x86") refuse(`only x86 has debug: "force-map"`);
  if (kmapHighGet && preset !== "arm") refuse("only arm has kmapHighGet");
}
