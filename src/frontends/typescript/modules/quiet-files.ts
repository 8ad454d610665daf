/** Below this many files, following the imports again costs next to nothing. */
const WORTH_REMEMBERING = 16;
const PASS_MILLISECONDS = 2000;

/**
 * Files whose imports were just seen not to lead to the API.
 *
 * ESLint asks about one file at a time, and to follow the whole import graph for each would take
 * quadratic time. So long searches are remembered for one pass over the project. A pass ends when a
 * file is asked about again, as it is after any edit, or after a moment.
 */
export class QuietFiles {
  private readonly asked = new Set<string>();
  private readonly quiet = new Set<string>();
  private settings = "";
  private passEnd = 0;

  ask(path: string, settings: string): void {
    const now = performance.now();
    if (this.asked.has(path) || settings !== this.settings || now > this.passEnd) {
      this.asked.clear();
      this.quiet.clear();
      this.settings = settings;
      this.passEnd = now + PASS_MILLISECONDS;
    }
    this.asked.add(path);
  }

  has(path: string): boolean {
    return this.quiet.has(path);
  }

  remember(paths: ReadonlySet<string>): void {
    if (paths.size >= WORTH_REMEMBERING) for (const path of paths) this.quiet.add(path);
  }
}
