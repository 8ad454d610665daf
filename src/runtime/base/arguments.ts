/** Names a rejected argument in a few words. */
function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  const type = (value.constructor as { name?: string } | undefined)?.name ?? "Object";
  if (type === "Promise") return "a Promise (is an `await` missing?)";
  return `${/^[AEIO]/.test(type) ? "an" : "a"} ${type}`;
}

/** The error for an argument of the wrong type. */
export function wrongType(caller: string, parameter: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${caller}: ${parameter} must be ${expected}, not ${describeValue(value)}`);
}

/** Accepts an integer from `min` to `max`, both included. */
export function checkInteger(
  caller: string,
  parameter: string,
  value: unknown,
  min = 0,
  max = Number.MAX_SAFE_INTEGER,
): asserts value is number {
  if (typeof value !== "number") throw wrongType(caller, parameter, "a number", value);
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new RangeError(`${caller}: ${parameter} must be an integer${describeRange(min, max)}, not ${value}`);
}

function describeRange(min: number, max: number): string {
  if (max !== Number.MAX_SAFE_INTEGER) return ` from ${min} to ${max}`;
  return min === Number.MIN_SAFE_INTEGER ? "" : ` of at least ${min}`;
}

/** Accepts what fits in `bits` bits, signed or not: JavaScript's bit operators give signed results. */
export function checkFits(caller: string, parameter: string, value: unknown, bits: number): void {
  checkInteger(caller, parameter, value, -(2 ** (bits - 1)), 2 ** bits - 1);
}

/** Accepts a byte position, which may be too large for a number. */
export function checkPosition(caller: string, parameter: string, value: unknown): void {
  if (typeof value !== "bigint") checkInteger(caller, parameter, value);
  else if (value < 0n) checkInteger(caller, parameter, Number(value));
}

export function checkSeed(caller: string, parameter: string, value: unknown): void {
  checkInteger(caller, parameter, value, 0, 2 ** 32 - 1);
}

export function checkObject(caller: string, parameter: string, value: unknown): void {
  if (typeof value !== "object" || value === null) throw wrongType(caller, parameter, "an object", value);
}

export function checkFunction(caller: string, parameter: string, value: unknown): void {
  if (typeof value !== "function") throw wrongType(caller, parameter, "a function", value);
}

export function checkChoice(
  caller: string,
  parameter: string,
  value: unknown,
  choices: readonly unknown[],
): void {
  if (choices.includes(value)) return;
  throw wrongType(caller, parameter, `one of ${choices.map(describeValue).join(", ")}`, value);
}
