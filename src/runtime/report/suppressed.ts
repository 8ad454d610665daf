interface Unburied {
  readonly original: unknown;
  /** The first violation that was thrown over it, if any was. */
  readonly violation?: unknown;
}

interface MaybeSuppressed {
  readonly name?: unknown;
  readonly error?: { readonly name?: unknown } | null;
  readonly suppressed?: unknown;
}

/**
 * Finds the error that was on its way out when a `using` declaration's unmap threw a violation over it.
 * It goes by names: Node 20 has no `SuppressedError` class, and vitest's copies of errors have none at all.
 */
export function unbury(thrown: unknown, violation?: unknown): Unburied {
  const { name, error, suppressed } = (thrown ?? {}) as MaybeSuppressed;
  const isBuried = name === "SuppressedError" && error?.name === "HighmemViolation";
  return isBuried ? unbury(suppressed, error) : { original: thrown, violation };
}

/** The error that started the unwinding, whatever `using` declarations threw over it. */
export function firstThrown(thrown: unknown): unknown {
  const { name, suppressed } = (thrown ?? {}) as MaybeSuppressed;
  return name === "SuppressedError" ? firstThrown(suppressed) : thrown;
}
