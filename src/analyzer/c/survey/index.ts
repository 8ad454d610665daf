/** Answers from the survey in the cache, after searching again what has changed. */
import { cRewriter } from "../../../frontends/c/rewriter/index.js";
import { InputError, type SourceFile } from "../../../ir/source.js";
import { decodeFindings, encodeFindings } from "../../cache/findings.js";
import { type CacheEntry, digestOf } from "../../cache/store.js";
import { type FileFindings, findingsOf } from "../../findings/file-findings.js";
import type { EngineOptions } from "../../../engine/report.js";
import type { EnabledRule } from "../../settings/rule-settings.js";
import { analysesOf } from "../results.js";
import type { Tree } from "../tree.js";
import { type Changes, type TreeState, changesSince } from "./changes.js";
import { hashOfEntries } from "./content.js";
import { type Pass, searchOpenFiles } from "./pass.js";
import { record } from "./record.js";
import { Staleness } from "./staleness.js";
import type { Survey } from "./survey.js";
import type { WatchedSources } from "./watched.js";

/** To search more than this is long work, so a run waits for another that is already at it. */
const MANY_FILES = 200;

interface Plan {
  readonly survey: Survey;
  readonly changes: Changes;
}

export interface SurveyRequest extends TreeState {
  readonly tree: Tree<WatchedSources>;
  readonly entry: CacheEntry<Survey>;
  readonly engine: EngineOptions;
  readonly rules: readonly EnabledRule[];
}

export class Surveyor {
  private readonly tree: Tree<WatchedSources>;
  private readonly rulesDigest: string;

  constructor(private readonly request: SurveyRequest) {
    this.tree = request.tree;
    const rules = request.rules.map(({ rule, severity, options }) => [rule.name, severity, options]);
    this.rulesDigest = digestOf(JSON.stringify(rules));
  }

  /** For the requested files that can reach the API. */
  findings(): Promise<FileFindings[]> {
    const plan = this.plan();
    return plan.changes.staleness.open.size <= MANY_FILES
      ? this.carryOut(plan)
      : this.request.entry.exclusively(() => this.carryOut(this.plan()));
  }

  private plan(): Plan {
    const survey = this.request.entry.read();
    const changes = survey && changesSince(survey, this.tree, this.request);
    if (!changes) return this.planFromNothing();
    for (const [path, { reachesApi, findings }] of survey.analysed) {
      const isLacking = reachesApi && findings?.rules !== this.rulesDigest;
      if (isLacking && this.tree.requested.has(path)) changes.staleness.open.add(path);
    }
    return { survey, changes };
  }

  private planFromNothing(): Plan {
    const { stamps, includeFolders } = this.request;
    const survey: Survey = {
      stamps: stamps.stored,
      entryHashes: new Float64Array(),
      includeFolders,
      contents: new Map(),
      includes: new Map(),
      analysed: new Map(),
    };
    const staleness = new Staleness(this.tree, survey);
    staleness.touchAll(stamps.paths);
    return { survey, changes: { staleness, contents: new Map(), redirected: [], hasNewStamps: true } };
  }

  private async carryOut({ survey, changes }: Plan): Promise<FileFindings[]> {
    const { entry, stamps, includeFolders } = this.request;
    const hasWork = changes.staleness.open.size > 0;
    const fresh = hasWork ? await this.refresh(survey, changes) : new Map<string, FileFindings>();
    if (hasWork || changes.hasNewStamps) {
      const entryHashes = Float64Array.from(this.tree.index.files, hashOfEntries);
      entry.write({ ...survey, stamps: stamps.stored, entryHashes, includeFolders });
    }
    const paths = [...survey.analysed.keys()].filter((path) => this.tree.requested.has(path));
    return paths.sort().flatMap((path) => fresh.get(path) ?? this.restored(survey, path) ?? []);
  }

  private async refresh(survey: Survey, changes: Changes): Promise<Map<string, FileFindings>> {
    const { tree, rulesDigest } = this;
    const pass = await this.searchUntilSettled(survey, changes.staleness);
    const fresh = new Map<string, FileFindings>();
    const wasSearched = (path: string): boolean => changes.staleness.open.has(path);
    for (const analysis of analysesOf(tree, pass.findings, wasSearched))
      fresh.set(analysis.source.path, findingsOf(analysis, cRewriter(analysis.source), this.request.rules));

    record(survey, tree, changes, pass);
    const isOnFile = ({ path, text }: SourceFile): boolean => tree.sources.texts.get(path)?.text === text;
    for (const path of pass.reaching) {
      const [analysed, found] = [survey.analysed.get(path), fresh.get(path)];
      if (!analysed || !tree.requested.has(path) || found?.problems instanceof InputError) continue;
      const text = found && encodeFindings(found, isOnFile);
      survey.analysed.set(path, { ...analysed, findings: { rules: rulesDigest, text } });
    }
    return fresh;
  }

  /**
   * A function that has become a wrapper, or ceased to be one, opens the files that call it for another pass.
   * Once the passes add up to half of a large tree, one over all of it is quicker, as none can follow that.
   */
  private async searchUntilSettled(survey: Survey, staleness: Staleness): Promise<Pass> {
    const { tree } = this;
    const { paths } = this.request.stamps;
    const reaching = [...survey.analysed].filter(([, { reachesApi }]) => reachesApi).map(([path]) => path);
    let searched = 0;
    for (;;) {
      searched += reaching.filter((path) => staleness.open.has(path)).length;
      if (searched > Math.max(MANY_FILES, reaching.length / 2)) staleness.touchAll(paths);
      const open = new Set(staleness.open);
      const pass = await searchOpenFiles(tree, survey, open, this.request.engine);
      if (paths.every((path) => staleness.stale.has(path))) return pass;
      for (const path of open) {
        const unit = tree.sources.outlined.get(path);
        staleness.marksFound(path, unit ? pass.marksOf(unit) : []);
      }
      if (staleness.open.size === open.size) return pass;
    }
  }

  private restored({ analysed }: Survey, path: string): FileFindings | undefined {
    const { sources } = this.tree;
    const text = analysed.get(path)?.findings?.text;
    const source = text === undefined ? undefined : sources.read(path);
    if (text === undefined || !source) return undefined;
    const dependencies = (): Set<string> => {
      const reached = new Set([path]);
      for (const user of reached) for (const used of analysed.get(user)?.uses ?? []) reached.add(used);
      reached.delete(path);
      return reached;
    };
    return { ...decodeFindings(text, (file) => sources.read(file)), source, dependencies };
  }
}
