export { type AnalyzeOptions, analyze } from "./analyze.js";
export type { Finding, Report } from "./findings/report.js";
